import { once } from 'node:events';
import { createServer } from 'node:http';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { injectable } from 'mortise';
import { HTTP, HttpError, HttpErrorHandler, HttpModule, HttpServer } from 'mortise/http';
import { controller, route } from 'mortise/routing';
import { running } from '../../support/hooks.js';
import { start } from '../../support/http.js';
import { extensionOf } from '../routing/fixtures.js';
import { dial, gate, head, rejects, serve, throwing, until } from './support.js';

const withPipeline = (use) => [extensionOf((ctx) => use(ctx.results(HTTP)[0]), { after: [HTTP] })];
const handledBy = (handleError) => [{ token: HttpErrorHandler, useValue: { handleError } }];

/** Asks for `/` through a server of node:http, so that `ctx.raw` has Node's objects whatever the transport. */
async function fetchOnNode(app) {
  const host = createServer((req, res) => app.get(HttpServer).handle(req, res)).listen(0, '127.0.0.1');
  running.add({ close: () => Promise.resolve(host.close().closeAllConnections()) });
  await once(host, 'listening');
  return fetch(`http://127.0.0.1:${host.address().port}/`);
}

describe("a request's course", () => {
  it("ends with an answer that is written through Node's own objects, and no sooner", async () => {
    let res;
    let hasEnded = false;
    const { app, logs } = await serve({
      '/': (ctx) => {
        ctx.onEnd(() => (hasEnded = true));
        res = ctx.raw.res;
        res.writeHead(200).write('a');
      },
    });
    const got = await fetchOnNode(app);
    expect(hasEnded).to.equal(false);
    res.end('b');
    await until(() => hasEnded);
    expect([await got.text(), logs]).to.eql(['ab', []]);
  });

  it('drops, in silence, the value of a handler that the server has already answered for', async () => {
    const { app, fetch, logs } = await serve(
      { '/': ({ signal }) => new Promise((resolve) => (signal.onabort = () => resolve('late'))) },
      { http: { limits: { handlerTimeoutMs: 20 } } },
    );
    expect((await fetch('/')).status).to.equal(503);
    await app.close();
    expect(logs).to.have.length(1);
  });

  it('is over in the turn that it began, on a synchronous route', async () => {
    const events: string[] = [];
    const { app } = await serve({ '/': (ctx) => ctx.onEnd(() => events.push('ended')) });
    const answer = app.get(HttpServer).fetch(new Request('http://localhost/'));
    expect(events).to.eql(['ended']);
    await answer;
  });

  it('ends in a 404 on a server with no router', async () => {
    const { fetch, logs } = await start({}, { stack: [HttpModule] });
    expect([(await fetch('/')).status, logs]).to.eql([404, []]);
  });

  it("holds up closing while its providers are being disposed, since they may use the application's", async () => {
    const events: string[] = [];
    @injectable()
    class Pool {
      onDispose() {
        events.push('pool closed');
      }
    }
    @injectable()
    class Transaction {
      constructor(readonly pool: Pool) {}
      async onDispose() {
        await sleep(100);
        events.push('rolled back');
      }
    }
    @controller()
    class Orders {
      @route('GET') read(_transaction: Transaction) {}
    }
    const metadata = { controllers: [Orders], providersPerApp: [Pool], providersPerReq: [Transaction] };
    // With no deadline, closing never ends unless the request lets go.
    const { app } = await start(metadata, { drainTimeoutMs: Infinity });
    await app.get(HttpServer).fetch(new Request('http://localhost/'));
    await app.close();
    expect(events).to.eql(['rolled back', 'pool closed']);
  });
});

describe('work that goes on after the answer', () => {
  it('is logged if it fails', async () => {
    const { fetch, logs } = await serve({ '/': (ctx) => ctx.waitUntil(Promise.reject(new Error('mail bounced'))) });
    expect((await fetch('/')).status).to.equal(204);
    await until(() => logs.length);
    expect(logs.join()).to.match(/^error: GET \/ failed .*mail bounced/s);
  });

  it('runs every listener for the end, past one that throws, and a late one at once', async () => {
    const events: string[] = [];
    const { fetch, logs } = await serve({
      '/': (ctx) => {
        ctx.onEnd(throwing(new Error('first failed')));
        ctx.onEnd(() => events.push('second'));
        events.push('sending');
        ctx.res.send('ok');
        ctx.onEnd(() => events.push('late'));
        events.push('returning');
      },
    });
    expect(await (await fetch('/')).text()).to.equal('ok');
    expect(events).to.eql(['sending', 'second', 'late', 'returning']);
    expect(logs.join()).to.include('first failed');
  });

  it('finds stopSignal aborted if it first looks after closing has begun', async () => {
    const { open, opened } = gate();
    const seen: boolean[] = [];
    const { app, fetch } = await serve({
      '/': (ctx) => seen.push(ctx.stopSignal.aborted),
      '/later': (ctx) => ctx.waitUntil(opened.then(() => seen.push(ctx.stopSignal.aborted))),
      '/waiting': (ctx) => ctx.waitUntil(new Promise((resolve) => (ctx.stopSignal.onabort = () => resolve(open())))),
    });
    for (const path of ['/', '/later', '/waiting']) await fetch(path);
    await app.close();
    expect(seen).to.eql([false, true]);
  });
});

describe('an error after the answer has begun', () => {
  it('leaves the answer whole, and is logged unless it is a refusal', async () => {
    const { fetch, logs } = await serve({
      '/:status': ({ res, pathParams }) => {
        res.send(new PassThrough().end('whole'));
        throw new HttpError(Number(pathParams.status));
      },
    });
    expect([await (await fetch('/499')).text(), logs.length]).to.eql(['whole', 0]);
    expect([await (await fetch('/500')).text(), logs.length]).to.eql(['whole', 1]);
  });

  it("cuts an answer that was begun through Node's own objects, which nobody is left to end", async () => {
    let hasEnded = false;
    const { app, logs } = await serve({
      '/': (ctx) => {
        ctx.onEnd(() => (hasEnded = true));
        ctx.raw.res.writeHead(200).write('begun');
        throw new Error('midway');
      },
    });
    const got = await fetchOnNode(app);
    expect([got.status, await rejects(got.text()), hasEnded, logs.length]).to.eql([200, true, true, 1]);
  });

  it('is not logged if it is the AbortError of a request whose client left', async () => {
    for (const [name, clientLeaves, lines] of [
      ['AbortError', true, 0],
      ['TypeError', true, 1],
      ['AbortError', false, 1],
    ] as const) {
      const events: string[] = [];
      const { port, logs } = await serve({
        '/': async (ctx) => {
          events.push('began');
          if (clientLeaves) await new Promise((resolve) => (ctx.signal.onabort = resolve));
          events.push('failing');
          throw Object.assign(new Error('stopped'), { name });
        },
      });
      const { socket } = dial(port, head('GET /'));
      await until(() => events.includes('began'));
      socket.destroy();
      await until(() => events.includes('failing'));
      expect(logs, name).to.have.length(lines);
    }
  });
});

describe('the errors that are logged', () => {
  it('include a 5xx HttpError only if it has a cause', async () => {
    const { fetch, logs } = await serve({
      '/meant': throwing(new HttpError(502)),
      '/caused': throwing(new HttpError(502, undefined, { cause: new Error('upstream') })),
    });
    expect([(await fetch('/meant')).status, logs.length]).to.eql([502, 0]);
    expect([(await fetch('/caused')).status, logs.length]).to.eql([502, 1]);
  });

  it('do not include one that HttpErrorHandler turns into a refusal', async () => {
    const providersPerApp = handledBy((_error, { res }) => res.send('No such row.', 404));
    const { fetch, logs } = await serve({ '/': throwing(new Error('no rows')) }, { providersPerApp });
    expect([(await fetch('/')).status, logs]).to.eql([404, []]);
  });
});

describe('an error that cannot be answered in the usual way', () => {
  it('is a logged 500 when a promise resolves to what JSON cannot hold', async () => {
    const { fetch, logs } = await serve({ '/': () => Promise.resolve({ big: 1n }) });
    expect((await fetch('/')).status).to.equal(500);
    expect(logs.join()).to.include('BigInt');
  });

  it('gets the default answer, and no line in the log, when HttpErrorHandler throws it again', async () => {
    const providersPerApp = handledBy((error) => Promise.reject(error));
    const { fetch, logs } = await serve({ '/': throwing(new HttpError(409, 'Taken.')) }, { providersPerApp });
    const got = await fetch('/');
    expect([got.status, (await got.json()).detail, logs]).to.eql([409, 'Taken.', []]);
  });

  it('is a 500 when it holds what JSON cannot, or HttpErrorHandler fails on it', async () => {
    for (const [extensions, handleError] of [
      [{ big: 1n }, (error) => Promise.reject(error)],
      [{}, throwing(new Error('second'))],
    ]) {
      const error = new HttpError(409, 'Taken.', { extensions });
      const { fetch } = await serve({ '/': throwing(error) }, { providersPerApp: handledBy(handleError) });
      expect((await fetch('/')).status).to.equal(500);
    }
  });

  it('keeps the answer that HttpErrorHandler sent before it failed', async () => {
    const providersPerApp = handledBy((_error, { res }) => {
      res.send('own', 418);
      throw new Error('second');
    });
    const { fetch, logs } = await serve({ '/': throwing(new HttpError(409)) }, { providersPerApp });
    const got = await fetch('/');
    expect([got.status, await got.text(), logs.length]).to.eql([418, 'own', 1]);
  });

  it('is still answered, and told to later listeners, when a listener for errors throws', async () => {
    const [error, heard] = [new HttpError(409), []];
    const extensions = withPipeline((pipeline) => {
      pipeline.onError(throwing(new Error('listener failed')));
      pipeline.onError((reason) => heard.push(reason));
    });
    const { fetch, logs } = await serve({ '/': throwing(error) }, { extensions });
    expect([(await fetch('/')).status, heard]).to.eql([409, [error]]);
    expect(logs.join()).to.match(/GET \/ failed .*listener failed/s);
  });
});

describe('what a request keeps', () => {
  it('gives the same query, cookies and id each time, and no cookies without the header', async () => {
    const { fetch } = await serve({
      '/': (ctx) => {
        ctx.queryParams.added = 'yes';
        ctx.cookies.added = 'yes';
        return [ctx.queryParams, ctx.cookies, ctx.httpVersion];
      },
    });
    expect(await (await fetch('/')).json()).to.eql([{ added: 'yes' }, { added: 'yes' }, '1.1']);
  });

  it('knows the generation that it began on', async () => {
    const server = await serve({ '/': ({ generation }) => generation === server.app.live });
    expect(await (await server.fetch('/')).json()).to.equal(true);
  });

  it('reads a cookie that is not UTF-8 as Latin-1', async () => {
    const { app } = await serve({ '/': (ctx) => ctx.cookies.c });
    const got = await app.get(HttpServer).fetch(new Request('http://localhost/', { headers: { cookie: 'c=cafés' } }));
    expect(await got.text()).to.equal('cafés');
  });
});
