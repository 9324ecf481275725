import { once } from 'node:events';
import { createTRPCClient, httpBatchLink, httpBatchStreamLink, httpLink } from '@trpc/client';
import { initTRPC, TRPCError } from '@trpc/server';
import { expect } from 'chai';
import { Application, featureModule, inject, ModuleManager } from 'mortise';
import { Logger } from 'mortise/logger';
import { controller, HTTP_BODY, HttpError, HttpModule, HttpServer, RestModule, route } from 'mortise/rest';
import { guarded, injected, procedure, trpcModule, trpcRootModule } from 'mortise/trpc';
import { rejectsWith } from '../../support/errors.js';
import { listen, RecordingLogger } from '../../support/http.js';

const ping = procedure.query(() => 'pong');
const echo = procedure.input((value) => value).mutation(({ input }) => input);
const fail = (error) => procedure.query(() => Promise.reject(error));
const outcomes = (...calls) => Promise.all(calls.map((call) => call.catch((error) => error.data.code)));

class Verdict {
  canActivate(_ctx, [verdict]) {
    return verdict;
  }
}

function moduleOf(procedures, statics = {}, metadata = {}, decorator = trpcModule) {
  class SomeModule {}
  class SomeRouter {
    constructor() {
      Object.assign(this, procedures);
    }
  }
  decorator(metadata)(Object.assign(SomeModule, procedures && { router: SomeRouter }, statics));
  return SomeModule;
}

async function serve(procedures, statics = {}, metadata = {}, link = httpBatchLink) {
  const logger = new RecordingLogger();
  const providersPerApp = [{ token: Logger, useValue: logger }];
  const server = await listen(moduleOf(procedures, statics, { providersPerApp, ...metadata }, trpcRootModule));
  const client = createTRPCClient({ links: [link({ url: `${server.origin}/trpc` })] });
  return { ...server, client, logs: logger.lines };
}

describe('mortise/trpc', () => {
  for (const link of [httpLink, httpBatchLink, httpBatchStreamLink]) {
    describe(`through ${link.name}`, () => {
      it('judges each call by the guards of its entry, its modules and its procedure', async () => {
        const inner = moduleOf({ ping });
        const nested = {
          open: inner,
          entry: { module: inner, guards: [[Verdict, false]] },
          outer: moduleOf(undefined, { nested: { inner } }, { guards: [[Verdict, 403]] }),
        };
        const own = (verdict) => procedure.use(guarded([Verdict, verdict])).query(() => 'in');
        const { client } = await serve({ yes: own(true), no: own(429), moved: own(302) }, { nested }, {}, link);

        const calls = [
          client.open.ping,
          client.entry.ping,
          client.outer.inner.ping,
          client.yes,
          client.no,
          client.moved,
        ];

        expect((await outcomes(...calls.map((call) => call.query()))).join(' ')).to.equal(
          'pong UNAUTHORIZED FORBIDDEN in TOO_MANY_REQUESTS FORBIDDEN',
        );
      });

      it("refuses with a tRPC error for the root's guards", async () => {
        const { client } = await serve({ ping, echo }, {}, { guards: [[Verdict, 403]] }, link);
        expect(await outcomes(client.ping.query(), client.echo.mutate(1))).to.eql(['FORBIDDEN', 'FORBIDDEN']);
      });

      it('logs an unexpected error under the request id, and tells the client nothing else', async () => {
        const cause = new Error('secret');
        const procedures = { plain: fail(cause), wrapped: fail(new TRPCError({ code: 'BAD_GATEWAY', cause })) };
        const { client, logs } = await serve(procedures, {}, {}, link);

        for (const name of Object.keys(procedures)) {
          const { shape } = await client[name].query().catch((error) => error);
          expect(JSON.stringify(shape)).not.to.match(/secret|stack/);
          expect(
            logs.splice(0).filter((line) => line.includes(shape.data.requestId) && /secret/.test(line)),
          ).to.have.length(1);
        }
      });

      it('takes a query by POST only with allowMethodOverride, and never a mutation by GET', async () => {
        const posting = (options) => link({ ...options, methodOverride: 'POST' });
        const double = procedure.input(Number).query(({ input }) => input * 2);
        const strict = await serve({ double }, {}, {}, posting);
        const lenient = await serve({ double, echo }, { trpcOptions: { allowMethodOverride: true } }, {}, posting);

        const calls = [strict, lenient].map(({ client }) => client.double.query(4));
        expect(await outcomes(...calls)).to.eql(['METHOD_NOT_SUPPORTED', 8]);
        expect((await lenient.fetch('/trpc/echo?input=1')).status).to.equal(405);
      });

      it('logs an unexpected error once, whatever properties it has', async () => {
        const error = Object.assign(new Error('secret'), { error: new TRPCError({ code: 'NOT_FOUND' }), path: ['a'] });
        const { client, logs } = await serve({ broken: fail(error) }, {}, {}, link);
        expect(await outcomes(client.broken.query())).to.eql(['INTERNAL_SERVER_ERROR']);
        expect(logs).to.have.length(1);
      });

      it('holds bodies to the limits', async () => {
        const imports = [HttpModule.withParams({ limits: { bodyBytes: 200, jsonDepth: 3, uploadFiles: 0 } })];
        const { client } = await serve({ echo }, {}, { imports }, link);

        expect(await client.echo.mutate('é"[[[[[')).to.equal('é"[[[[[');
        expect(await outcomes(client.echo.mutate('x'.repeat(300)))).to.eql(['PAYLOAD_TOO_LARGE']);
        expect(await client.echo.mutate([[[[1]]]]).catch(String)).to.include('jsonDepth');
      });
    });
  }

  describe('past handlerTimeoutMs', () => {
    const imports = [HttpModule.withParams({ limits: { handlerTimeoutMs: 80 } })];
    const hang = ({ signal }) => once(signal, 'abort');

    for (const link of [httpLink, httpBatchLink]) {
      it(`fails each call with an error that ${link.name} reads, and aborts its signal`, async () => {
        const aborts = [];
        const wait = (call) => aborts[aborts.push(hang(call)) - 1];
        const procedures = { read: procedure.query(wait), write: procedure.mutation(wait) };
        const { client, logs } = await serve(procedures, {}, { imports }, link);

        const calls = [client.read.query(), client.read.query(), client.write.mutate()];
        for (const error of await Promise.all(calls.map((call) => call.catch((reason) => reason)))) {
          expect(error.data).to.include({ code: 'SERVICE_UNAVAILABLE', httpStatus: 503 });
          expect(error.message).to.include('handlerTimeoutMs');
        }
        expect(await Promise.all(aborts)).to.have.length(3);
        expect(logs).to.have.length(link === httpLink ? 3 : 2);
      });
    }

    it('fails a subscription that has not begun with an error event', async () => {
      const { fetch } = await serve({ watch: procedure.subscription(hang) }, {}, { imports });
      expect(await (await fetch('/trpc/watch')).text()).to.match(
        /event: serialized-error\ndata: .*SERVICE_UNAVAILABLE/,
      );
    });
  });

  describe('with a quiet stream', () => {
    /** Its procedures give a value, and another once `resume` is called. */
    async function serveQuiet(heartbeatMs, link?) {
      let resume;
      const resumed = new Promise((resolve) => (resume = resolve));
      async function* values() {
        yield 'first';
        yield await resumed;
      }
      const procedures = { watch: procedure.subscription(values), list: procedure.query(values) };
      return { ...(await serve(procedures, { trpcOptions: { heartbeatMs } }, {}, link)), resume };
    }

    it('pings a subscription between its events', async () => {
      const { fetch, resume } = await serveQuiet(5);
      let text = '';
      for await (const chunk of (await fetch('/trpc/watch')).body.pipeThrough(new TextDecoderStream())) {
        text += chunk;
        if (/first.*ping.*ping/s.test(text)) resume('second');
      }
      const events = text.split(/\n\n+/).filter((event) => event !== 'event: ping\ndata: ');
      expect(events.slice(1)).to.eql(['data: "first"', 'data: "second"', 'event: return\ndata: ', '']);
    });

    it('pings a streamed batch in a way that its client skips', async () => {
      const spy = async (url, init) => {
        const response = await fetch(url, init);
        let text = '';
        const transform = (chunk, controller) => {
          if (/first.*\n {2}/.test((text += Buffer.from(chunk).toString()))) resume('second');
          controller.enqueue(chunk);
        };
        return new Response(response.body.pipeThrough(new TransformStream({ transform })), response);
      };
      const { client, resume } = await serveQuiet(5, (options) => httpBatchStreamLink({ ...options, fetch: spy }));
      const values = [];
      for await (const value of await client.list.query()) values.push(value);
      expect(values).to.eql(['first', 'second']);
    });

    it('sends no ping with heartbeatMs: 0', async () => {
      const { fetch, resume } = await serveQuiet(0);
      const response = await fetch('/trpc/watch');
      setTimeout(resume, 30, 'second');
      expect(await response.text())
        .to.include('second')
        .and.not.include('ping');
    });

    it('ends a subscription whose client has left', async () => {
      const ended = new EventTarget();
      const watch = procedure.subscription(async function* ({ signal }) {
        try {
          yield 'first';
          if (!signal.aborted) await once(signal, 'abort');
          signal.throwIfAborted();
        } finally {
          ended.dispatchEvent(new Event('end'));
        }
      });
      const { fetch, logs, app } = await serve({ watch }, { trpcOptions: { heartbeatMs: 5 } });
      const end = once(ended, 'end');
      for await (const text of (await fetch('/trpc/watch')).body.pipeThrough(new TextDecoderStream())) {
        if (text.includes('ping')) break;
      }
      await end;
      await app.close();
      expect(logs).to.eql([]);
    });
  });

  it('logs what a streaming query throws midway only if it is unexpected, and hides it', async () => {
    const failing = (error) =>
      procedure.query(async function* () {
        yield await Promise.resolve(1);
        throw error;
      });
    const procedures = { meant: failing(new TRPCError({ code: 'CONFLICT' })), broken: failing(new Error('secret')) };
    const { client, logs } = await serve(procedures, {}, {}, httpBatchStreamLink);
    const drain = async (call) => {
      for await (const value of await call.query()) expect(value).to.equal(1);
    };
    expect([await outcomes(drain(client.meant)), logs]).to.eql([['CONFLICT'], []]);
    expect((await drain(client.broken).catch((error) => error)).message).to.equal('Internal Server Error');
    expect(logs).to.have.length(1);
  });

  it('bounds a batch, and the files of a form', async () => {
    const imports = [HttpModule.withParams({ limits: { uploadFiles: 1 } })];
    const { client, fetch } = await serve({ ping, echo }, { trpcOptions: { maxBatchSize: 1 } }, { imports });
    const body = new FormData();
    for (const name of ['a', 'b']) body.set(name, new Blob(['x']));

    expect(await outcomes(client.ping.query(), client.ping.query())).to.eql(['BAD_REQUEST', 'BAD_REQUEST']);
    expect((await fetch('/trpc/echo', { method: 'POST', body })).status).to.equal(413);
  });

  it("gives an HttpError's status and detail to the client", async () => {
    const { client, logs } = await serve({ taken: fail(new HttpError(409, 'It is taken.')) });
    const { message, data } = await client.taken.query().catch((error) => error);
    expect([message, data.code, logs.filter((line) => line.startsWith('error'))]).to.eql([
      'It is taken.',
      'CONFLICT',
      [],
    ]);
  });

  it('builds a request-level provider once for a batch', async () => {
    let built = 0;
    class Visit {
      readonly number = ++built;
    }
    const visit = procedure.use(injected({ visit: Visit })).query(({ ctx }) => ctx.visit.number);
    const { client } = await serve(undefined, { nested: { a: moduleOf({ visit }, {}, { providersPerReq: [Visit] }) } });

    expect(await outcomes(client.a.visit.query(), client.a.visit.query())).to.eql([1, 1]);
    expect(await client.a.visit.query()).to.equal(2);
  });

  it('serves beside REST, under the prefix, and with no socket', async () => {
    @controller()
    class EchoController {
      @route('POST', 'echo')
      echo(@inject(HTTP_BODY) body: unknown) {
        return body;
      }
    }
    const metadata = { path: 'api', imports: [RestModule], controllers: [EchoController] };
    const { app } = await serve({ echo }, { trpcOptions: { path: 'rpc' } }, metadata);
    const init = { method: 'POST', body: '[1]', headers: { 'content-type': 'application/json' } };
    const post = async (path) => (await app.get(HttpServer).fetch(new Request(`http://localhost${path}`, init))).json();

    expect([await post('/api/echo'), await post('/api/rpc/echo')]).to.eql([[1], { result: { data: [1] } }]);
  });

  it('follows modules that are added and removed live, and drops their subscriptions', async () => {
    const ticks = procedure.subscription(async function* ({ signal }) {
      yield 'tick';
      if (!signal!.aborted) await once(signal!, 'abort');
    });
    const { app, client, fetch } = await serve({ ping });

    await app.get(ModuleManager).add({ id: 'late', module: moduleOf({ ping, ticks }), namespace: 'late' });
    expect(await client.late.ping.query()).to.equal('pong');
    const events = (await fetch('/trpc/late.ticks')).text();
    await client.ping.query();
    await app.get(ModuleManager).remove('late');

    expect(await events)
      .to.include('"tick"')
      .and.not.include('event: return');
    expect(await outcomes(client.late.ping.query(), client.ping.query())).to.eql(['NOT_FOUND', 'pong']);
  });

  it('refuses a guarded procedure that is served by something else', async () => {
    const router = initTRPC.create().router({ secret: procedure.use(guarded([Verdict, true])).query(() => 1) });
    const error = await router
      .createCaller({})
      .secret()
      .catch((thrown) => thrown);
    expect(error.cause.code).to.equal('UNBOUND_TRPC_MIDDLEWARE');
  });

  describe('at start-up', () => {
    const create = async (procedures, statics = {}, metadata = {}) =>
      Application.create(moduleOf(procedures, statics, metadata, trpcRootModule));

    it('names the procedure that needs a missing provider', async () => {
      class Absent {}
      const nested = { a: moduleOf({ b: procedure.use(injected({ absent: Absent })).query(() => 1) }) };
      await rejectsWith(create(undefined, { nested }), 'MISSING_PROVIDER', 'Absent', 'a.b');
    });

    it('stops for guards that would not cover the procedures', async () => {
      const module = moduleOf({ ping });
      const imports = [{ module, guards: [[Verdict, false]] }];
      await rejectsWith(create(undefined, { nested: { a: module } }, { imports }), 'UNENFORCED_TRPC_GUARDS');
    });

    it("stops where the client's type would differ from what is served", async () => {
      const plain = moduleOf({ ping }, {}, {}, featureModule);
      const module = moduleOf({ ping });
      await rejectsWith(create(undefined, { nested: { plain } }), 'INVALID_TRPC_MODULE', '@trpcModule');
      await rejectsWith(create({ ping }, { nested: { ping: module } }), 'INVALID_TRPC_MODULE', 'two');
      await rejectsWith(create({ 'a.b': ping }), 'INVALID_TRPC_MODULE', 'a.b');
      await rejectsWith(create({}), 'INVALID_TRPC_MODULE', 'no procedure');
      await rejectsWith(
        create({ ping }, {}, { imports: [{ module, namespace: 'a' }] }),
        'INVALID_TRPC_MODULE',
        'nested',
      );
    });

    it('stops for an unknown option', async () => {
      await rejectsWith(create({ ping }, { trpcOptions: { url: 'a' } }), 'INVALID_TRPC_OPTION', 'url');
    });

    it('warns of a router that is nested nowhere', async () => {
      const { app } = await serve({ ping }, {}, { imports: [moduleOf({ ping })] });
      expect(app.live.warnings.map(({ code }) => code)).to.eql(['UNSERVED_TRPC_ROUTER']);
    });
  });
});
