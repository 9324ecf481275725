import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { last } from '../http/support.js';
import { JSON_TYPE, startParser } from './support.js';

describe('the media types that are parsed as JSON', () => {
  it('do not include those that only begin or end like it', async () => {
    const { parse } = await startParser();
    for (const type of ['application/json-seq', 'application/jsonl', 'application/x-ndjson']) {
      expect(await parse('1', type), type).to.eql(Buffer.from('1'));
    }
    expect(await parse('1', 'text/plain; was=application/json')).to.equal('1');
  });

  it('give undefined for a body that turns out to be empty, chunked or compressed', async () => {
    const { parse, raw, received } = await startParser();
    for (const type of [JSON_TYPE, 'application/problem+json']) {
      const answer = await raw(`${last('POST /', `content-type: ${type}`, 'transfer-encoding: chunked')}0\r\n\r\n`);
      expect([answer.slice(0, 12), received()]).to.eql(['HTTP/1.1 204', undefined]);
      expect(await parse(gzipSync(''), type, 'gzip')).to.equal(undefined);
    }
  });
});
