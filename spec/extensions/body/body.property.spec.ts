import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { bytes, FORM, JSON_TYPE, MULTIPART, multipart, postInChunks, startParser } from './support.js';

describe('random bodies', () => {
  const noise = fc.uint8Array({ maxLength: 40 }).map((array) => Buffer.from(array));
  const pieces = (...texts: string[]) => fc.array(fc.oneof(noise, fc.constantFrom(...texts).map(bytes)));

  it('never get a 500 or hang', async () => {
    const { post, logs } = await startParser();
    const head = '--b\r\nContent-Disposition: form-data; name=a';
    const syntax = [
      head,
      `${head}\r\n\r\n`,
      '; filename=f',
      '\r\n',
      '\r\n--b',
      '\r\n--b--',
      '\xff\xfe',
      '[',
      '"',
      '%',
      '&',
    ];
    const property = fc.asyncProperty(
      pieces(...syntax).map((list) => Buffer.concat(list)),
      fc.constantFrom(JSON_TYPE, FORM, MULTIPART, MULTIPART, 'text/plain', 'image/png'),
      fc.constantFrom('', '', '; charset=utf-16', '; charset=gbk', '; charset=none'),
      fc.constantFrom(undefined, undefined, 'really gzip', 'gzip', 'deflate', 'br'),
      async (body, type, charset, coding) => {
        const isReal = coding === 'really gzip';
        const response = await post(isReal ? gzipSync(body) : body, type + charset, isReal ? 'gzip' : coding);
        await response.arrayBuffer();
        expect(response.status).to.be.oneOf([204, 400, 415]);
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 250 });
    expect(logs.filter((line) => line.startsWith('error'))).to.eql([]);
  });

  it('keep every byte of a file, wherever the chunks are cut', async () => {
    const { app, received } = await startParser();
    const contents = pieces('\r', '\r\n', '\r\n-', '\r\n--', '\r\n--c').map((list) => Buffer.concat(list));
    const property = fc.asyncProperty(contents, fc.integer({ min: 1, max: 12 }), async (content, size) => {
      const whole = multipart(['name=f; filename=f', content.toString('latin1')], ['name=a', '']);
      const response = await postInChunks(app, whole, size);
      expect(response.status, await response.text()).to.equal(204);
      expect(Buffer.from(await received().f.arrayBuffer())).to.eql(content);
      expect(received().a).to.equal('');
    });
    await fc.assert(property, { seed: 2, numRuns: 60 });
  });
});
