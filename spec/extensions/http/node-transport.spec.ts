import { once } from 'node:events';
import { connect } from 'node:tls';
import { expect } from 'chai';
import type { NodeObjects } from 'mortise/http';
import { generate } from 'selfsigned';
import { dial, head, last, serve, until } from './support.js';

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

  it('answers what is not HTTP with problem details', async () => {
    expect(await (await serve({})).raw('hello\r\n\r\n')).to.match(/^HTTP\/1.1 400.*problem\+json/s);
  });

  it('says what to do about a URL that its parser refuses', async () => {
    expect(await (await serve({})).raw(last('GET /?q=\x01'))).to.match(/^HTTP\/1.1 400.*Percent-encode/s);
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
