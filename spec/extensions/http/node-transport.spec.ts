import { once } from 'node:events';
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'node:tls';
import { expect } from 'chai';
import type { NodeObjects } from 'mortise/http';
import { generate } from 'selfsigned';
import { dial, head, last, never, serve, until } from './support.js';

describe('the node:http transport', () => {
  it("lets a handler answer through Node's own objects", async () => {
    const { fetch } = await serve({
      '/': (ctx) => {
        const { req, res } = ctx.raw as NodeObjects;
        res.writeHead(201).write(req.method);
        setImmediate(() => res.end('!'));
      },
    });
    const got = await fetch('/');
    expect([got.status, await got.text()]).to.eql([201, 'GET!']);
  });

  it("leaves a connection to the application's own `upgrade` listener", async () => {
    const { fetch, port } = await serve({
      '/attach': (ctx) => {
        const { server } = (ctx.raw as NodeObjects).req.socket as Socket & { server: Server };
        server.on('upgrade', (_req, socket: Socket) => {
          socket.write('HTTP/1.1 101 Switching Protocols\r\n\r\n');
          socket.once('data', (data) => socket.write(`<${String(data)}>`, () => socket.destroySoon()));
        });
      },
    });
    await fetch('/attach');
    const client = dial(port, head('GET /echo', 'connection: upgrade', 'upgrade: echo'));
    await client.receive('101');
    client.socket.write('not HTTP');
    expect(await client.closed).to.match(/\r\n\r\n<not HTTP>$/);
  });

  it('skips the empty items of a Transfer-Encoding', async () => {
    const { raw } = await serve({ 'POST /': (ctx) => ctx.rawBody() });
    const answer = await raw(`${last('POST /', 'transfer-encoding: , chunked')}1\r\na\r\n0\r\n\r\n`);
    expect(answer).to.match(/^HTTP\/1.1 200.*\na$/s);
  });

  it('waits for headers but not for a body with a requestTimeoutMs of 0, and does not poll for it', async () => {
    const { port, raw } = await serve(
      {
        '/': (ctx) => `<${(ctx.raw as NodeObjects).req.socket['server'].connectionsCheckingInterval}>`,
        'POST /': (ctx) => ctx.rawBody(),
      },
      { http: { limits: { requestTimeoutMs: 0 } } },
    );
    const slow = dial(port, last('GET /').slice(0, -2));
    expect(await raw(head('POST /', 'content-length: 1'))).to.match(/^HTTP\/1.1 408/);
    slow.socket.write('\r\n');
    expect(await slow.closed).to.match(/^HTTP\/1.1 200.*<5000>$/s);
  });

  it('answers what is not HTTP with problem details', async () => {
    expect(await (await serve({})).raw('hello\r\n\r\n')).to.match(/^HTTP\/1.1 400.*problem\+json/s);
  });

  it('says what to do about a URL that its parser refuses', async () => {
    expect(await (await serve({})).raw(last('GET /?q=\x01'))).to.match(/^HTTP\/1.1 400.*Percent-encode/s);
  });

  it("logs the status that was written through Node's own objects", async () => {
    const { fetch, logs } = await serve(
      {
        '/whole': ({ raw }) => void (raw as NodeObjects).res.writeHead(404).end(),
        '/implied': ({ raw }) => void Object.assign((raw as NodeObjects).res, { statusCode: 503 }).end(),
      },
      { http: { accessLog: true } },
    );
    for (const path of ['/whole', '/implied']) await fetch(path);
    await until(() => logs.length === 2);
    expect(logs.join()).to.include('GET /whole 404').and.include('GET /implied 503');
  });

  describe('given garbage on a connection', () => {
    const statuses = (text: string) => text.match(/(?<=HTTP\/1.1 )\d+/g);
    const slow = { '/:id': ({ pathParams }) => sleep(30, `<${pathParams.id}>`) };

    it('answers the requests before it first', async () => {
      const text = await (await serve(slow)).raw(`${head('GET /a')}${head('GET /b')}hello\r\n\r\n`);
      expect(statuses(text)).to.eql(['200', '200', '400']);
      expect(text).to.match(/<a>.*<b>/s);
    });

    it('ignores it after a request that ends the connection', async () => {
      expect(await (await serve(slow)).raw(`${last('GET /a')}hello`)).to.match(/^HTTP\/1.1 200.*<a>$/s);
    });

    it('finishes a stream that is under way', async () => {
      const source = new PassThrough();
      source.write('<first>');
      const client = dial((await serve({ '/': () => source })).port, head('GET /'));
      await client.receive('<first>');
      client.socket.write('hello\r\n\r\n');
      await sleep(20);
      source.end('<second>');
      expect(await client.closed).to.match(/<second>\r\n0\r\n\r\nHTTP\/1.1 400/);
    });

    it('answers a request with a broken body once', async () => {
      const { port, raw } = await serve({ 'POST /read': (ctx) => ctx.rawBody(), 'POST /unread': () => '<done>' });
      expect(statuses(await raw(`${head('POST /read', 'transfer-encoding: chunked')}hello\r\n`))).to.eql(['400']);
      const client = dial(port, head('POST /unread', 'transfer-encoding: chunked'));
      await client.receive('<done>');
      client.socket.write('hello\r\n');
      expect(statuses(await client.closed)).to.eql(['200']);
    });

    for (const rest of ['hello\r\n\r\n', 'GET /unfinished']) {
      it(`notices a client that leaves after ${JSON.stringify(rest)}`, async () => {
        let signal: AbortSignal | undefined;
        const { port } = await serve(
          { '/': (ctx) => ((signal = ctx.signal), never()) },
          { app: { drainTimeoutMs: 0 } },
        );
        const { socket } = dial(port, head('GET /') + rest);
        await until(() => signal);
        socket.end();
        await until(() => signal!.aborted);
      });
    }
  });

  it('ends a connection after one answer under `keepAliveMs: 0`, and runs no request that it cannot answer', async () => {
    let calls = 0;
    const handler = ({ res }) => (res.setHeader('connection', 'keep-alive'), sleep(5, `<${++calls}>`));
    const { raw } = await serve({ '/': handler }, { http: { keepAliveMs: 0 } });
    expect(await raw(head('GET /').repeat(2))).to.match(/connection: close.*<1>$/is);
    expect(calls).to.equal(1);
  });

  it('runs no request behind one that it refused', async () => {
    let calls = 0;
    const { raw } = await serve({ '/': () => ++calls });
    expect(await raw(head('GET /', 'host: other') + head('GET /'))).to.match(/^HTTP\/1.1 400/);
    expect(calls).to.equal(0);
  });

  describe('with https', () => {
    let https: { key: string; cert: string };
    const secure = (port: number) => connect({ port, host: '127.0.0.1', servername: 'localhost', ca: https.cert });

    before(async () => {
      const pems = await generate([{ name: 'commonName', value: 'localhost' }], { keyType: 'ec', algorithm: 'sha256' });
      https = { key: pems.private, cert: pems.cert };
    });

    it('serves over TLS', async () => {
      const { origin, port } = await serve({ '/': (ctx) => ctx.protocol }, { http: { https } });
      expect(origin).to.equal(`https://127.0.0.1:${port}`);
      expect(await dial(secure(port), last('GET /')).closed).to.match(/\r\n\r\nhttps$/);
    });

    it('ends an unused connection on closing, and finishes an answer that is still being flushed', async () => {
      const body = 'a'.repeat(2 ** 24);
      let answered = false;
      const { app, port } = await serve({ '/': () => ((answered = true), body) }, { http: { https } });
      const unused = dial(secure(port));
      await once(unused.socket, 'session');
      const slow = dial(secure(port), head('GET /'));
      slow.socket.pause();
      await until(() => answered);
      const closing = app.close();
      // Long enough for the server to look for idle connections.
      setTimeout(() => slow.socket.resume(), 80);
      expect((await slow.closed).split('\r\n\r\n')[1]!.length).to.equal(body.length);
      expect(await unused.closed).to.equal('');
      await closing;
    });
  });
});
