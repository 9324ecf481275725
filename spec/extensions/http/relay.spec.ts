import { once } from 'node:events';
import { createServer, get, type OutgoingHttpHeaders, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { brotliCompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import type { Handler, Res } from 'mortise/http';
import { last, serve } from './support.js';

const TEXT = '{"greeting":"hello"}';
/** One uncompressed block in a zstd frame, as Node.js 20 has no encoder. */
const ZSTD = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x20, TEXT.length, TEXT.length * 8 + 1, 0, 0, ...Buffer.from(TEXT)]);
const BODIES: Record<string, Buffer> = {
  identity: Buffer.from(TEXT),
  gzip: gzipSync(TEXT),
  deflate: deflateSync(TEXT),
  br: brotliCompressSync(TEXT),
  zstd: ZSTD,
  unknown: Buffer.from('?'),
  'gzip, br': brotliCompressSync(gzipSync(TEXT)),
  'unknown, gzip': gzipSync('?'),
};

/** The answer as it was sent, through a parser that is strict about framing. */
async function read(url: string) {
  const [res] = await once(get(url, { agent: false }), 'response');
  return { status: res.statusCode, headers: res.headers, body: Buffer.concat(await res.toArray()) };
}

function copyHeaders(from: Response, to: Res) {
  for (const [name, value] of from.headers) to.setHeader(name, value);
  return from;
}

const WAYS: Record<string, { relay: (upstream: Response, res: Res) => unknown; codings: string[] }> = {
  'the Response itself': { relay: (upstream) => upstream, codings: Object.keys(BODIES) },
  'its headers and its JSON': {
    relay: (upstream, res) => copyHeaders(upstream, res).json(),
    codings: ['identity', 'gzip', 'deflate', 'br', 'gzip, br'],
  },
  'its headers and its text': {
    relay: (upstream, res) => copyHeaders(upstream, res).text(),
    codings: ['identity', 'gzip', 'deflate', 'br'],
  },
  'its headers and its bytes': {
    relay: (upstream, res) => copyHeaders(upstream, res).arrayBuffer(),
    codings: ['identity', 'gzip', 'zstd', 'unknown'],
  },
  'its headers and its stream': {
    relay: (upstream, res) => copyHeaders(upstream, res).body,
    codings: ['identity', 'gzip', 'zstd', 'unknown'],
  },
  'a new Response around its stream': {
    relay: (upstream) => new Response(upstream.body, upstream),
    codings: ['identity', 'gzip', 'zstd', 'unknown'],
  },
};

describe("relaying another server's answer", () => {
  let server: Server;
  let answer: { headers: OutgoingHttpHeaders; body: Buffer };
  let upstream: string;

  before(async () => {
    server = createServer((_, res) => res.writeHead(200, answer.headers).end(answer.body)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    upstream = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  after(() => void server.close().closeAllConnections());

  async function expectReadable(handler: Handler, codings: string[]) {
    const { origin, logs } = await serve({ '/': handler });
    for (const coding of codings) {
      const body = BODIES[coding]!;
      for (const framing of [{ 'content-length': body.length }, { 'transfer-encoding': 'chunked', trailer: 'x-sum' }]) {
        answer = { headers: { 'content-encoding': coding, ...framing }, body };
        const got = await read(origin);
        const label = got.headers['content-encoding'];
        expect([got.status, label ?? coding, got.body], coding).to.eql([200, coding, label ? body : BODIES.identity]);
      }
    }
    expect(logs).to.eql([]);
  }

  for (const [name, { relay, codings }] of Object.entries(WAYS)) {
    it(`is readable as ${name}`, () => expectReadable(async ({ res }) => relay(await fetch(upstream), res), codings));
  }

  it("is readable as node:http's message, with its headers", () =>
    expectReadable(async ({ res }) => {
      const [message] = await once(get(upstream), 'response');
      for (const [name, value] of Object.entries<string>(message.headers)) res.setHeader(name, value);
      return message;
    }, Object.keys(BODIES)));

  it('leaves an error readable, and the connection to end, after the headers were copied', async () => {
    answer = { headers: {}, body: Buffer.from('not JSON') };
    const { raw } = await serve({ '/': async ({ res }) => copyHeaders(await fetch(upstream), res).json() });
    expect(await raw(last('GET /')))
      .to.match(/^HTTP\/1.1 500/)
      .and.not.match(/transfer-encoding/i);
  });

  it('drops the headers that Connection names, and escapes raw UTF-8 once', async () => {
    const location = Buffer.from('/café').toString('latin1');
    answer = { headers: { connection: 'X-Hop', 'x-hop': '1', location }, body: Buffer.from('a') };
    const { headers } = await read((await serve({ '/': () => fetch(upstream) })).origin);
    expect([headers['x-hop'], headers.location]).to.eql([undefined, '/caf%C3%A9']);
  });

  it('keeps the encoding of a range, and of a stream that begins with one byte', async () => {
    const zipped = gzipSync(TEXT);
    const { origin } = await serve({
      '/range': ({ res }) => {
        res.setHeader('content-encoding', 'gzip').setHeader('content-range', `bytes 5-9/${zipped.length}`);
        res.send(zipped.subarray(5, 10), 206);
      },
      '/bytes': ({ res }) =>
        res.setHeader('content-encoding', 'gzip').send(Readable.from([...zipped].map((byte) => Buffer.of(byte)))),
    });
    expect((await read(`${origin}/range`)).headers['content-encoding']).to.equal('gzip');
    const { headers, body } = await read(`${origin}/bytes`);
    expect([headers['content-encoding'], String(gunzipSync(body))]).to.eql(['gzip', TEXT]);
  });
});
