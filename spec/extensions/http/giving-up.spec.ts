import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { type ExtensionContext, type ExtensionEntry, injectable, ModuleManager, type Provider } from 'mortise';
import {
  controller,
  HTTP,
  HttpErrorHandler,
  HttpModule,
  type HttpOptions,
  type NodeObjects,
  RequestContext,
  restModule,
  route,
  ROUTER,
  ROUTES,
  routesOf,
} from 'mortise/rest';
import { start, transportInUse } from '../../support/http.js';
import { dial, gate, head, never, until } from './support.js';

const SHORT = { limits: { handlerTimeoutMs: 40 } };

/** Serves one handler whose request has a `Transaction`, which needs its module's `Pool`. */
async function startWith(
  handler: (ctx: RequestContext) => unknown,
  {
    http = {} as HttpOptions,
    drainTimeoutMs = 60_000,
    providersPerApp = [] as Provider[],
    extensions = [] as ExtensionEntry[],
  } = {},
) {
  const events: string[] = [];

  @injectable()
  class Pool {
    onDispose() {
      events.push('pool closed');
    }
  }

  @injectable()
  class Transaction {
    constructor(readonly pool: Pool) {
      events.push('opened');
    }
    async onDispose() {
      await sleep(5);
      events.push('closed');
    }
  }

  @controller()
  class WorkController {
    @route('GET', 'work')
    work(ctx: RequestContext, _transaction: Transaction) {
      return handler(ctx);
    }
  }

  @restModule({ controllers: [WorkController], providersPerMod: [Pool], providersPerReq: [Transaction] })
  class WorkModule {}

  const options = HttpModule.withParams({ transport: transportInUse(), ...http });
  const imports = [options, { id: 'work', module: WorkModule, path: '' }];
  const server = await start({ imports, providersPerApp, extensions }, { drainTimeoutMs });
  return {
    ...server,
    events,
    closed: () => until(() => events.includes('closed')),
    async open() {
      const client = dial(server.port, head('GET /work'));
      await until(() => events.includes('opened'));
      return client;
    },
  };
}

/** A stream that gives these chunks, and then neither ends nor closes. */
function stuckStream(...chunks: unknown[]) {
  const stream = new Readable({ objectMode: true, read() {}, destroy() {} });
  for (const chunk of chunks) stream.push(chunk);
  return stream;
}

describe("a request's providers, when its work hangs", () => {
  it('are disposed after the 503, and the application then closes without waiting', async () => {
    const { app, fetch, events, closed, logs } = await startWith(never, { http: SHORT });
    expect((await fetch('/work')).status).to.equal(503);
    await closed();
    await app.close();
    expect(events).to.eql(['opened', 'closed', 'pool closed']);
    expect(logs).to.have.length(1);
  });

  it('stay open for a handler that cleans up when its signal is aborted', async () => {
    const { fetch, events, closed } = await startWith(
      async ({ signal }) => {
        await new Promise((resolve) => signal.addEventListener('abort', resolve));
        await sleep(20);
        events.push('cleaned up');
      },
      { http: { limits: { handlerTimeoutMs: 400 } } },
    );
    await fetch('/work');
    await closed();
    expect(events).to.eql(['opened', 'cleaned up', 'closed']);
  });

  it('are disposed once, if the handler ends after it was given up', async () => {
    const late = gate();
    const { app, fetch, events, closed } = await startWith(() => late.opened, { http: SHORT });
    await fetch('/work');
    await closed();
    late.open();
    await app.close();
    expect(events).to.eql(['opened', 'closed', 'pool closed']);
  });

  it('are never built, if a step before routing goes on after the 503', async () => {
    const proceed = gate();
    @injectable()
    class SlowStep {
      init(ctx: ExtensionContext) {
        ctx
          .results(HTTP)[0]
          .addStep({ name: 'slow', run: (request, next) => proceed.opened.then(() => next(request)) });
      }
    }
    const extensions = [{ extension: SlowStep, after: [HTTP] }];
    const { app, fetch, events, logs } = await startWith(never, { http: SHORT, extensions });
    expect((await fetch('/work')).status).to.equal(503);
    proceed.open();
    await app.close();
    expect([events, logs.length]).to.eql([['pool closed'], 1]);
  });

  it('are disposed if they are first needed after the request was given up', async () => {
    const proceed = gate();
    const run = (request, next) => (request.res.send('early'), proceed.opened.then(() => next(request)));
    @injectable()
    class SlowStep {
      init(ctx: ExtensionContext) {
        for (const route of routesOf(ctx)) route.addStep({ name: 'slow', run });
      }
    }
    const extensions = [{ extension: SlowStep, after: [ROUTES], before: [ROUTER] }];
    const { fetch, closed, logs } = await startWith(never, { http: { backgroundTimeoutMs: 10 }, extensions });
    await fetch('/work');
    await until(() => logs.length > 0);
    proceed.open();
    await closed();
  });

  it('are disposed if the client has left', async () => {
    const { open, closed } = await startWith(never, { http: SHORT });
    (await open()).socket.destroy();
    await closed();
  });

  it('are disposed if the client leaves a stream whose handler never returns', async () => {
    const { open, closed, logs } = await startWith((ctx) => (ctx.res.send(stuckStream('first')), never()), {
      http: SHORT,
    });
    const client = await open();
    await client.receive('first');
    client.socket.destroy();
    await closed();
    expect(logs.join()).to.include('limit: handlerTimeoutMs');
  });

  it("are disposed if the client leaves an answer that was begun through Node's own objects", async function () {
    if (transportInUse()) this.skip();
    const { open, closed } = await startWith((ctx) => ((ctx.raw as NodeObjects).res.write('first'), never()), {
      http: SHORT,
    });
    const client = await open();
    await client.receive('first');
    client.socket.destroy();
    await closed();
  });

  it('are disposed if the error handler hangs', async () => {
    const providersPerApp = [{ token: HttpErrorHandler, useValue: { handleError: never } }];
    const { fetch, closed } = await startWith(() => Promise.reject(new Error('broken')), {
      http: SHORT,
      providersPerApp,
    });
    expect((await fetch('/work')).status).to.equal(503);
    await closed();
  });

  it('are disposed if work under waitUntil ignores an abort', async () => {
    const { fetch, closed } = await startWith((ctx) => (ctx.waitUntil(never()), ctx.abort(), 'late'), { http: SHORT });
    await fetch('/work');
    await closed();
  });

  it('are disposed at backgroundTimeoutMs, which aborts the signal and is logged', async () => {
    let signal!: AbortSignal;
    const { fetch, closed, logs } = await startWith((ctx) => ((signal = ctx.signal), ctx.waitUntil(never()), 'ok'), {
      http: { backgroundTimeoutMs: 30 },
    });
    expect(await (await fetch('/work')).text()).to.equal('ok');
    await closed();
    expect(signal.aborted).to.equal(true);
    expect(logs.join()).to.include('30 ms after the response was over (limit: backgroundTimeoutMs)');
  });

  it('stay open past handlerTimeoutMs for slow work under waitUntil, though the client has left', async () => {
    const work = gate();
    const { open, events, closed } = await startWith((ctx) => (ctx.waitUntil(work.opened), stuckStream('first')), {
      http: SHORT,
    });
    const client = await open();
    await client.receive('first');
    client.socket.destroy();
    await sleep(200);
    expect(events).to.eql(['opened']);
    work.open();
    await closed();
  });

  it('are disposed if a stream that never closes gives what cannot be sent', async () => {
    const early = await startWith(() => stuckStream(7));
    const late = await startWith(() => stuckStream('first', 7));
    expect((await early.fetch('/work')).status).to.equal(500);
    expect(await (await late.open()).closed).to.include('first');
    await Promise.all([early.closed(), late.closed()]);
  });

  const hangs = {
    'a handler': never,
    'work under waitUntil': (ctx) => ctx.waitUntil(never()),
    'a stream': () => stuckStream('first'),
  };
  for (const [name, handler] of Object.entries(hangs)) {
    it(`are disposed before what they depend on, when ${name} outlasts its module`, async () => {
      const { app, open, events } = await startWith(handler, { drainTimeoutMs: 20 });
      await open();
      await app.get(ModuleManager).remove('work');
      await until(() => events.includes('pool closed'));
      expect(events).to.eql(['opened', 'closed', 'pool closed']);
    });

    it(`are disposed before what they depend on, when ${name} outlasts the application`, async () => {
      const { app, open, events } = await startWith(handler, { drainTimeoutMs: 20 });
      await open();
      await app.close();
      expect(events).to.eql(['opened', 'closed', 'pool closed']);
    });
  }

  it('are disposed after the onEnd listeners of a request that is cut', async () => {
    const { app, open, events } = await startWith((ctx) => (ctx.onEnd(() => events.push('ended')), never()), {
      drainTimeoutMs: 20,
    });
    await open();
    await app.close();
    expect(events).to.eql(['opened', 'ended', 'closed', 'pool closed']);
  });
});

describe('a request that arrives on an open connection while the server is closing', () => {
  it('finds its stopSignal aborted', async () => {
    const finish = gate();
    const aborted: boolean[] = [];
    const { app, open } = await startWith(({ stopSignal }) => (aborted.push(stopSignal.aborted), finish.opened));
    const client = await open();
    const closing = app.close();
    await sleep(20);
    client.socket.write(head('GET /work'));
    await until(() => aborted.length === 2);
    finish.open();
    await closing;
    expect(aborted).to.eql([false, true]);
  });
});
