import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, createBrotliCompress, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { Child } from '../support/child-process.js';

const MIB = 2 ** 20;
const FILLER = Buffer.alloc(MIB, 'x');
const JSON_TYPE = 'Content-Type: application/json';
const MULTIPART = 'Content-Type: multipart/form-data; boundary=b';
const FILE = '--b\r\nContent-Disposition: form-data; name=f; filename=f\r\n\r\n';
const FIELD = '--b\r\nContent-Disposition: form-data; name=a\r\n\r\n';

function* gibibyte(opening = '') {
  if (opening) yield Buffer.from(opening);
  for (let i = 0; i < 1024; i++) yield FILLER;
}

/** A chunked POST. It is made as it is sent, so the client holds none of it either. */
function* post(headers: string[], body: Iterable<Buffer | string>) {
  yield `POST / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n${headers.join('\r\n')}\r\n\r\n`;
  for (const chunk of body) yield* [`${Buffer.byteLength(chunk).toString(16)}\r\n`, chunk, '\r\n'];
  yield '0\r\n\r\n';
}

/** Members of a gzip file follow one another, so this inflates to 1 GiB. */
const gzipBomb = () => Array<Buffer>(128).fill(gzipSync(Buffer.alloc(8 * MIB), { level: 9 }));

function brotliBomb() {
  const compress = createBrotliCompress({ params: { [constants.BROTLI_PARAM_QUALITY]: 2 } });
  return buffer(Readable.from(gibibyte()).pipe(compress));
}

describe('limits, in a process with 256 MiB of heap', () => {
  let server: Child;
  let origin: string;
  let peakAtStart: number;

  const peak = async () => ((await (await fetch(`${origin}/peak`)).json()) as { bytes: number }).bytes;

  /** Sends until the answer has come, and gives it with the number of bytes that went out. */
  function send(request: Iterable<Buffer | string>) {
    return new Promise<{ answer: string; sent: number }>((resolve) => {
      const socket = connect(Number(new URL(origin).port), '127.0.0.1');
      let answer = '';
      const finish = () => {
        resolve({ answer, sent: socket.bytesWritten });
        socket.destroy();
      };
      socket.on('data', (data) => (answer += data.toString()).endsWith('}') && finish());
      socket.on('error', finish).on('close', finish);
      Readable.from(request, { objectMode: false }).pipe(socket, { end: false });
    });
  }

  before(async () => {
    server = new Child(process.execPath, [
      '--max-old-space-size=256',
      '--conditions=mortise-source',
      '--import=./spec/support/register-typescript.js',
      'spec/extensions/body/limits-server.ts',
    ]);
    origin = await server.address();
    peakAtStart = await peak();
  });

  after(() => server.stop());

  const head = (line: string, ...headers: string[]) => [
    `${[`${line} HTTP/1.1`, 'Host: x', ...headers].join('\r\n')}\r\n\r\n`,
  ];
  const cases: [string, number, string, () => Iterable<Buffer | string> | Promise<Iterable<Buffer | string>>][] = [
    ['a declared length of 1 GiB', 413, 'bodyBytes', () => head('POST /', `Content-Length: ${1024 * MIB}`)],
    ['1 GiB in chunks', 413, 'bodyBytes', () => post([JSON_TYPE], gibibyte())],
    ['gzip that inflates to 1 GiB', 413, 'bodyBytes', () => post([JSON_TYPE, 'Content-Encoding: gzip'], gzipBomb())],
    ['br that inflates to 1 GiB', 413, 'bodyBytes', async () => post(['Content-Encoding: br'], [await brotliBomb()])],
    ['a million open brackets', 400, 'jsonDepth', () => post([JSON_TYPE], ['['.repeat(MIB)])],
    [
      'half a million form keys',
      413,
      'formKeys',
      () => post(['Content-Type: application/x-www-form-urlencoded'], ['a&'.repeat(MIB / 2)]),
    ],
    ['20,000 query keys', 400, 'queryKeys', () => head(`GET /query?${'a&'.repeat(20_000)}`)],
    ['a file of 1 GiB', 413, 'uploadBytes', () => post([MULTIPART], gibibyte(FILE))],
    [
      'an upload that inflates to 1 GiB',
      413,
      'uploadBytes',
      () => post([MULTIPART, 'Content-Encoding: gzip'], [gzipSync(FILE), ...gzipBomb()]),
    ],
    ['a field of 1 GiB', 413, 'bodyBytes', () => post([MULTIPART], gibibyte(FIELD))],
    ['1 GiB before the first part', 413, 'bodyBytes', () => post([MULTIPART], gibibyte())],
    ['100,000 files', 413, 'uploadFiles', () => post([MULTIPART], [`${FILE}x\r\n`.repeat(100_000)])],
    ['100,000 fields', 413, 'formKeys', () => post([MULTIPART], [`${FIELD}x\r\n`.repeat(100_000)])],
    ['a header of 100 KiB', 431, 'headerBytes', () => head('GET /peak', `X-Long: ${'x'.repeat(100 * 1024)}`)],
    ['a body that stalls', 408, 'requestTimeoutMs', () => head('POST /impatient', 'Content-Length: 5')],
    ['a handler that never answers', 503, 'handlerTimeoutMs', () => head('GET /stuck')],
  ];

  for (const [input, status, limit, request] of cases) {
    it(`refuses ${input} by ${limit}, and serves the next request`, async () => {
      const { answer, sent } = await send(await request());
      expect(answer).to.include(`HTTP/1.1 ${status} `).and.include(`"limit":"${limit}"`);
      expect(sent, 'bytes sent before the refusal').to.be.below(128 * MIB);
      // The heap's cap does not cover buffers, so the whole process is measured.
      expect((await peak()) - peakAtStart, 'growth of peak memory').to.be.below(128 * MIB);
      const next = await fetch(origin, { method: 'POST', body: 'next' });
      expect(await next.json()).to.eql({ body: 'next' });
    });
  }
});
