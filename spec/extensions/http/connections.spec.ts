import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { head, last, serve } from './support.js';

const MIB = 2 ** 20;
const upload = { 'POST /': (ctx) => ctx.rawBody() };

/** Writes all of a request before it reads, as Python's urllib does. It gives the answer, or the write's error code. */
async function writeThenRead(port: number, requestHead: string, bodyBytes: number) {
  const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).on('error', () => {});
  const write = (data: string | Buffer) => new Promise<Error | null | undefined>((done) => socket.write(data, done));
  socket.pause();
  let failure = await write(requestHead);
  for (let sent = 0; !failure && sent < bodyBytes; sent += MIB) failure = await write(Buffer.alloc(MIB, 'a'));
  const outcome = failure ? `failed: ${failure.message}` : String(Buffer.concat(await socket.toArray()));
  socket.destroy();
  return outcome;
}

describe('a client that is still sending when its connection is to end', () => {
  it('gets the 413 after writing 8 MiB', async () => {
    const { port } = await serve(upload);
    const answer = await writeThenRead(port, last('POST /', `content-length: ${8 * MIB}`), 8 * MIB);
    expect(answer).to.match(/^HTTP\/1.1 413.*bodyBytes/s);
  });

  it('gets a late answer that itself ends the connection', async () => {
    const { port } = await serve({
      'POST /': ({ res }) => sleep(5).then(() => res.setHeader('connection', 'close').send('no', 403)),
    });
    const answer = await writeThenRead(port, head('POST /', `content-length: ${16 * MIB}`), 16 * MIB);
    expect(answer).to.match(/^HTTP\/1.1 403.*no$/s);
  });

  it('is cut off if it sends far more', async () => {
    const { port } = await serve(upload);
    expect(await writeThenRead(port, last('POST /', `content-length: ${1000 * MIB}`), 1000 * MIB)).to.match(/^failed/);
  });

  it('is answered and then cut off if it only trickles', async () => {
    const { port } = await serve(upload);
    const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).on('error', () => {});
    socket.write(last('POST /', `content-length: ${8 * MIB}`));
    expect(String(await once(socket, 'data'))).to.match(/^HTTP\/1.1 413/);
    while (!socket.destroyed) await sleep(50, socket.write('a'));
  });
});

describe("a request's head", () => {
  const withHosts = (...lines: string[]) => ['GET / HTTP/1.1', ...lines, 'connection: close', '', ''].join('\r\n');

  it('is refused if it has two hosts, or one that is no host', async () => {
    let calls = 0;
    const { raw } = await serve({ '/': () => ++calls });
    const invalid = ['a b', 'a/b', 'user@a', 'a?b', 'a#b', 'a\\b'].map((host) => [`Host: ${host}`]);
    for (const lines of [['Host: a', 'Host: b'], ['host: a', 'HOST: a'], ['Host: a', 'Host:'], ...invalid]) {
      expect(await raw(withHosts(...lines)), String(lines)).to.match(/^HTTP\/1.1 400.*one Host header/s);
    }
    expect(calls).to.equal(0);
  });

  it('may name any kind of host', async () => {
    const { raw } = await serve({ '/': ({ headers }) => `<${headers.host}>` });
    for (const host of ['example.com.', 'my_app:8080', '10.0.0.1:80', '[::1]:3000', 'xn--e1afmkfd.test']) {
      expect(await raw(withHosts(`Host: ${host}`, 'x-name: host'))).to.include(`<${host}>`);
    }
  });

  it('is refused if it has two lengths', async () => {
    const { raw } = await serve(upload);
    expect(await raw(`${last('POST /', 'content-length: 1', 'content-length: 2')}a`)).to.match(/^HTTP\/1.1 400/);
  });

  it('is refused if its body has a transfer coding that nothing would undo', async () => {
    const { raw } = await serve(upload);
    const send = (coding: string) => raw(`${last('POST /', `transfer-encoding: ${coding}`)}1\r\na\r\n0\r\n\r\n`);
    expect(await send('gzip, chunked')).to.match(/^HTTP\/1.1 501/);
    expect(await send('Chunked')).to.match(/^HTTP\/1.1 200.*a$/s);
    expect(await send('identity, chunked')).to.match(/^HTTP\/1.1 200.*a$/s);
  });

  it('gets no 501 for a blank Transfer-Encoding', async () => {
    const { raw } = await serve({ '/': () => 'served' });
    // The newest parsers refuse it themselves.
    expect(await raw(last('GET /', 'transfer-encoding: '))).to.match(
      /^HTTP\/1.1 (?:200.*served$|400.*not valid HTTP)/s,
    );
  });

  it('is read whole or refused if a blank Transfer-Encoding comes before the real one', async () => {
    const { raw } = await serve(upload);
    const answer = await raw(
      `${last('POST /', 'transfer-encoding: ', 'transfer-encoding: chunked')}1\r\na\r\n0\r\n\r\n`,
    );
    expect(answer).to.match(/^HTTP\/1.1 (?:200.*\na$|400)/s);
  });
});
