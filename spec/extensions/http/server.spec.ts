import { PassThrough } from 'node:stream';
import { expect } from 'chai';
import { type ExtensionContext, injectable } from 'mortise';
import { HTTP, type HttpOptions, type HttpPipeline, HttpServer } from 'mortise/http';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { dial, gate, head, last, never, rejects, serve, until } from './support.js';

describe('HttpServer', () => {
  afterEach(() => sinon.restore());

  it('listens on loopback, and says why it cannot', async () => {
    const { app, origin, port } = await serve({});
    const server = app.get(HttpServer);
    expect(origin).to.equal(`http://127.0.0.1:${port}`);
    await rejectsWith(server.listen({ port }), 'CANNOT_LISTEN', 'in use');
    await rejectsWith(server.listen({ port: 'http' }), 'CANNOT_LISTEN', 'whole number');
    await app.close();
    await rejectsWith(server.listen({ port: 0 }), 'CANNOT_LISTEN', 'closed');
  });

  it('refuses an unknown or impossible option', async () => {
    const mistakes = [
      { port: 1 },
      { limits: { size: 1 } },
      { limits: { queryKeys: -1 } },
      { trustProxy: ['x'] },
      { trustProxy: true },
      { trustProxy: NaN },
    ];
    for (const http of mistakes) await rejectsWith(serve({}, { http: http as HttpOptions }), 'INVALID_HTTP_OPTION');
  });

  it('runs a step before routing for unmatched requests too, and refuses a late one', async () => {
    let pipeline!: HttpPipeline;
    @injectable()
    class Stamp {
      init(ctx: ExtensionContext) {
        pipeline = ctx.results(HTTP)[0]!;
        pipeline.addStep({ name: 'stamp', run: (ctx, next) => (ctx.res.setHeader('x-stamp', 1), next(ctx)) });
      }
    }
    const got = await (await serve({}, { extensions: [{ extension: Stamp, after: [HTTP] }] })).fetch('/none');
    expect([got.status, got.headers.get('x-stamp')]).to.eql([404, '1']);
    expect(() => pipeline.addStep({ name: 'late', run: () => 1 })).to.throw('LATE_STEP');
  });

  it('asks for a body with 100 Continue only when it is read', async () => {
    const { port, raw } = await serve({ 'POST /read': (ctx) => ctx.rawBody(), 'POST /skip': () => 'no' });
    const client = dial(port, last('POST /read', 'expect: 100-continue', 'content-length: 2'));
    await client.receive('100 Continue');
    client.socket.write('hi');
    expect(await client.closed).to.match(/200 OK.*hi$/s);
    expect(await raw(last('POST /skip', 'expect: 100-continue', 'content-length: 2'))).to.match(/^HTTP\/1.1 200/);
    expect(await raw(last('POST /read', 'expect: 100-continue', 'content-length: 9999999'))).to.match(/^HTTP\/1.1 413/);
  });

  it('sends no 100 Continue once the answer has begun', async () => {
    const { port } = await serve({
      'POST /': async (ctx) => {
        const answer = new PassThrough();
        answer.write('begun');
        ctx.res.send(answer);
        await until(() => answer.readableDidRead);
        answer.end(await ctx.rawBody());
      },
    });
    const request = last('POST /', 'expect: 100-continue', 'content-length: 4');
    expect(await dial(port, `${request}rest`).closed)
      .to.include('rest')
      .and.not.include('Continue');
  });

  it('gives each of many clients its own answer as it was sent, in busy turns and quiet ones', async () => {
    const { port } = await serve({
      'POST /:id': async (ctx) => {
        ctx.res.send(`<${ctx.pathParams.id} ${String(await ctx.rawBody())}>`);
        ctx.res.setHeader('x-late', 'yes');
      },
    });
    const clients = Array.from({ length: 40 }, () => dial(port));
    for (const [round, count] of [40, 40, 3, 40, 1].entries()) {
      const asked = clients.slice(0, count);
      asked.forEach(({ socket }, id) => socket.write(head(`POST /${id}`, 'content-length: 1') + round));
      const texts = await Promise.all(asked.map((client, id) => client.receive(`<${id} ${round}>`)));
      expect(texts.join()).not.to.include('x-late');
    }
    for (const { socket } of clients) socket.destroy();
  });

  it('answers pipelined requests in order', async () => {
    const { open, opened } = gate();
    const { raw } = await serve({ '/slow': () => opened.then(() => '<1>'), '/fast': () => (open(), '<2>') });
    expect((await raw(head('GET /slow') + last('GET /fast'))).match(/<\d>/g)).to.eql(['<1>', '<2>']);
  });

  it('destroys every pipelined stream when the client leaves, without a process warning', async () => {
    const warn = sinon.spy(process, 'emitWarning');
    const streams: PassThrough[] = [];
    const { port } = await serve({ '/': () => streams[streams.push(new PassThrough()) - 1] });
    const { socket } = dial(port, head('GET /').repeat(20));
    await until(() => streams.length === 20);
    socket.destroy();
    await until(() => streams.every((stream) => stream.destroyed));
    expect(warn.args).to.eql([]);
  });
});

describe('HttpServer.fetch', () => {
  it('answers a Request in process, and with 503 once closed', async () => {
    const { app } = await serve({ 'POST /': async (ctx) => [ctx.queryParams.q, String(await ctx.rawBody())] });
    const server = app.get(HttpServer);
    const got = await server.fetch(new Request('http://localhost/?q=é', { method: 'POST', body: 'hi' }));
    expect(await got.json()).to.eql(['é', 'hi']);
    expect((await server.fetch(new Request('http://localhost/none'))).status).to.equal(404);
    await app.close();
    expect((await server.fetch(new Request('http://localhost/'))).status).to.equal(503);
  });

  it('destroys a stream whose reader cancels or whose Request is aborted', async () => {
    const streams: PassThrough[] = [];
    const { app } = await serve({ '/': () => streams[streams.push(new PassThrough()) - 1] });
    const abort = new AbortController();
    const aborted = app.get(HttpServer).fetch(new Request('http://localhost/', { signal: abort.signal }));
    abort.abort();
    expect(await rejects(aborted)).to.equal(true);
    const cancelled = app.get(HttpServer).fetch(new Request('http://localhost/'));
    streams[1]!.write('first');
    await (await cancelled).body!.cancel();
    await until(() => streams.every((stream) => stream.destroyed));
  });
});

describe('closing', () => {
  it('stops accepting, ends idle connections, lets a request finish, and then disposes providers', async () => {
    const events: string[] = [];
    const { open, opened } = gate();
    @injectable()
    class Pool {
      onDispose() {
        events.push('disposed');
      }
    }
    const slow = async () => (events.push('began'), await opened, events.push('answered'), 'done');
    const { app, port, raw } = await serve({ '/': () => 'ok', '/slow': slow }, { providersPerApp: [Pool] });
    app.get(Pool);
    const [unused, idle, busy] = [dial(port), dial(port, head('GET /')), dial(port, head('GET /slow'))];
    await idle.receive('\r\n\r\nok');
    await until(() => events.length);
    const closing = app.close();
    await Promise.all([unused.closed, idle.closed]);
    expect(await raw(last('GET /'))).to.equal('');
    open();
    expect(await busy.closed).to.match(/connection: close.*done$/is);
    await closing;
    expect(events).to.eql(['began', 'answered', 'disposed']);
  });

  it('lets a stream end on stopSignal, and cuts one that goes on', async () => {
    const [polite, endless] = [new PassThrough(), new PassThrough()];
    for (const stream of [polite, endless]) stream.write('a');
    const { app, fetch } = await serve(
      {
        '/polite': ({ stopSignal }) => ((stopSignal.onabort = () => polite.end('z')), polite),
        '/endless': () => endless,
      },
      { http: { streamGraceMs: 30 } },
    );
    const [whole, cut] = [(await fetch('/polite')).text(), rejects((await fetch('/endless')).text())];
    await app.close();
    expect([await whole, await cut, endless.destroyed]).to.eql(['az', true, true]);
  });

  it('cuts a request at the deadline, and aborts its signal', async () => {
    let signal: AbortSignal | undefined;
    const { app, raw } = await serve(
      { '/': (ctx) => ((signal = ctx.signal), never()) },
      { app: { drainTimeoutMs: 20 } },
    );
    const answer = raw(head('GET /'));
    await until(() => signal);
    await app.close();
    expect([await answer, signal?.aborted]).to.eql(['', true]);
  });
});
