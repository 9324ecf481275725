import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { dial, gate, head, last, serve, until } from './support.js';

const large = Buffer.alloc(2 ** 24, '0123456789abc');

/** Resolves once the figure has stopped changing. */
async function settled(figure: () => number) {
  for (let seen = -1; seen !== figure(); await sleep(20)) seen = figure();
  return figure();
}

describe('any transport', () => {
  it('joins repeated request headers, and repeats Set-Cookie', async () => {
    const { raw } = await serve({
      '/': ({ headers, cookies, res }) => (res.setCookie('a', '1').setCookie('b', '2'), [headers['x-tag'], cookies]),
    });
    const text = await raw(last('GET /', 'X-Tag: a', 'x-tag: b', 'cookie: c=1', 'cookie: d=2'));
    expect(text).to.include('["a, b",{"c":"1","d":"2"}]');
    expect(text.match(/set-cookie: ./gi)).to.have.length(2);
  });

  it('keeps the headers and the address for work that goes on after the answer', async () => {
    let seen: unknown;
    const { fetch } = await serve({
      '/': (ctx) => ctx.waitUntil(sleep(5).then(() => (seen = [ctx.headers['x-tag'], ctx.ip]))),
    });
    await fetch('/', { headers: { 'x-tag': 'a' } });
    await until(() => seen);
    expect(seen).to.eql(['a', '127.0.0.1']);
  });

  it('gives the address after a wait, and to a listener for the end', async () => {
    let seen: unknown;
    const { fetch } = await serve({
      '/wait': (ctx) => sleep(1).then(() => ctx.ip),
      '/end': (ctx) => ctx.onEnd(() => (seen = ctx.ip)),
    });
    await fetch('/end');
    expect([await (await fetch('/wait')).text(), seen]).to.eql(['127.0.0.1', '127.0.0.1']);
  });

  it('keeps a body that is first read after a wait', async () => {
    const { fetch } = await serve({ 'POST /': (ctx) => sleep(10).then(() => ctx.rawBody()) });
    for (const body of [large.subarray(0, 5), large.subarray(0, 900_000)]) {
      const echo = await (await fetch('/', { method: 'POST', body })).arrayBuffer();
      expect(body.equals(new Uint8Array(echo))).to.equal(true);
    }
  });

  it('takes an upload no faster than it is read', async () => {
    const { open, opened } = gate();
    let body: Readable | undefined;
    const { port } = await serve({
      'POST /': async (ctx) => {
        body = ctx.bodyStream();
        await opened;
        return Buffer.concat(await body.toArray()).equals(large);
      },
    });
    const client = dial(port, last('POST /', `content-length: ${large.length}`));
    client.socket.write(large);
    await until(() => body?.readableLength);
    expect(await settled(() => body!.readableLength)).to.be.below(2 ** 21);
    open();
    expect(await client.closed).to.match(/true$/);
  });

  it('serves the next request after refusing a large body unread', async () => {
    const { port } = await serve({ 'POST /': () => sleep(10, '<no>'), '/next': () => '<next>' });
    const client = dial(port, head('POST /', `content-length: ${large.length}`));
    await new Promise((resolve) => client.socket.write(large, resolve));
    await client.receive('<no>');
    client.socket.write(last('GET /next'));
    expect(await client.closed).to.match(/<next>$/);
  });

  it('fails the read of a body whose client leaves', async () => {
    let read: Promise<unknown> | undefined;
    const { port } = await serve({ 'POST /': (ctx) => (read = ctx.rawBody().catch((error) => error.status)) });
    const { socket } = dial(port, `${head('POST /', 'content-length: 9')}a`);
    await until(() => read);
    socket.destroy();
    expect(await read).to.equal(400);
  });

  it('delivers a large answer whole, with a length or without', async () => {
    const halves = () => Readable.from([large.subarray(0, 2 ** 23), large.subarray(2 ** 23)]);
    const { fetch, logs } = await serve({
      '/bytes': () => large,
      '/chunked': halves,
      '/sized': ({ res }) => res.setHeader('content-length', large.length).send(halves()),
    });
    for (const path of ['/bytes', '/chunked', '/sized']) {
      expect(large.equals(new Uint8Array(await (await fetch(path)).arrayBuffer())), path).to.equal(true);
    }
    expect(logs).to.eql([]);
  });

  it('delivers all that an open stream has given to a client that fell behind', async () => {
    const source = new PassThrough();
    const { port } = await serve({ '/': () => source });
    const { socket } = dial(port, head('GET /'));
    socket.pause();
    // One piece at a time, so that the piece which fills the socket is the last.
    let pieces = 0;
    while (!source.isPaused() || pieces === 0) {
      source.write(Buffer.alloc(60_000, pieces++ ? '~' : '-'));
      await until(() => source.readableLength === 0 || source.isPaused());
      await sleep(1);
    }
    let missing = (pieces - 1) * 60_000;
    socket.removeAllListeners('data').on('data', (chunk) => (missing -= String(chunk).replace(/[^~]/g, '').length));
    socket.resume();
    while (missing > 0) await once(socket, 'data');
    expect(missing).to.equal(0);
    socket.destroy();
  });

  it('finishes an answer that is still being flushed when closing begins', async () => {
    let answered = false;
    const { app, port } = await serve({ '/': () => ((answered = true), large) });
    const slow = dial(port, head('GET /'));
    slow.socket.pause();
    await until(() => answered);
    const closing = app.close();
    await sleep(60);
    slow.socket.resume();
    expect((await slow.closed).split('\r\n\r\n')[1]!.length).to.equal(large.length);
    await closing;
  });
});
