import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { last } from '../http/support.js';
import { JSON_TYPE, startParser } from './support.js';

describe('a body and its media type', () => {
  it('is not parsed as JSON for a type that only begins or ends like it', async () => {
    const { parse } = await startParser();
    for (const type of ['application/json-seq', 'application/jsonl', 'application/x-ndjson']) {
      expect(await parse('1', type), type).to.eql(Buffer.from('1'));
    }
    expect(await parse('1', 'text/plain; was=application/json')).to.equal('1');
  });

  it('is undefined when a chunked or compressed body turns out to be empty', async () => {
    const { parse, raw, received } = await startParser();
    for (const type of [JSON_TYPE, 'text/plain', 'application/octet-stream']) {
      const answer = await raw(`${last('POST /', `content-type: ${type}`, 'transfer-encoding: chunked')}0\r\n\r\n`);
      expect([answer.slice(0, 12), received()]).to.eql(['HTTP/1.1 204', undefined]);
      expect(await parse(gzipSync(''), type, 'gzip')).to.equal(undefined);
    }
  });
});
