import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { dial, head, rejects, serve, until } from './support.js';

describe('streamed answers', () => {
  it('reads no faster than the client does', async () => {
    const chunk = Buffer.alloc(2 ** 16);
    const total = 4096;
    let made = 0;
    const source = new Readable({ read: () => void source.push(made++ < total ? chunk : null) });
    const { port } = await serve({ '/': () => source });
    const { socket } = dial(port, head('GET /'));
    socket.pause();
    await until(() => made > 0);
    for (let seen = 0; seen !== made; await sleep(20)) seen = made;
    const stalledAt = made;
    expect(stalledAt).to.be.below(total / 4);
    socket.resume();
    await until(() => made > stalledAt);
    socket.destroy();
  });

  it('destroys the stream when the client leaves, and logs no error', async () => {
    const source = new PassThrough();
    source.write('first');
    const { port, logs } = await serve({ '/': () => source });
    const client = dial(port, head('GET /'));
    await client.receive('first');
    client.socket.destroy();
    await until(() => source.closed);
    expect(logs).to.eql([]);
  });

  it('answers 500 if the stream fails before its first chunk', async () => {
    const { fetch, logs } = await serve({
      '/': () =>
        new Readable({
          read() {
            this.destroy(new Error('no such file'));
          },
        }),
    });
    expect((await fetch('/')).status).to.equal(500);
    expect(logs.join()).to.include('no such file');
  });

  it('cuts the connection if the stream fails midway', async () => {
    const source = new PassThrough();
    source.write('first');
    const { fetch, logs } = await serve({ '/': () => source });
    const got = await fetch('/');
    source.destroy(new Error('disk failed'));
    expect([got.status, await rejects(got.text())]).to.eql([200, true]);
    expect(logs.join()).to.include('disk failed');
  });

  it('cuts the connection if the stream falls short of its Content-Length', async () => {
    const { raw, logs } = await serve({
      '/': ({ res }) => res.setHeader('content-length', 9).send(Readable.from(['abc'])),
    });
    expect(await raw(head('GET /'))).to.match(/\r\n\r\nabc$/);
    expect(logs.join()).to.include('ended short');
  });
});
