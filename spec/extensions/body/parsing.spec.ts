import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { bytes, FORM, JSON_TYPE, MULTIPART, startParser } from './support.js';

describe('bodies', () => {
  const value = { name: 'Zoë €' };
  const json = JSON.stringify(value);
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  it('parses JSON however its type and charset are spelled', async () => {
    const { parse } = await startParser();
    for (const type of [
      JSON_TYPE,
      'Application/JSON ; Charset = "UTF8"',
      'application/vnd.api+json;charset=utf_8',
      'text/json; charset=',
    ]) {
      expect(await parse(json, type), type).to.eql(value);
    }
    expect(await parse('null', JSON_TYPE)).to.equal(null);
  });

  it('lets a byte-order mark outrank the label', async () => {
    const { parse } = await startParser();
    const marked = `\ufeff${json}`;
    for (const body of [Buffer.from(marked), utf16(marked), utf16(marked).swap16()]) {
      expect(await parse(body, JSON_TYPE)).to.eql(value);
      expect(await parse(body, 'text/plain; charset=latin1')).to.equal(json);
    }
  });

  it('decodes text in its charset', async () => {
    const { parse } = await startParser();
    expect(await parse(bytes('\x80 \xe9'), 'text/csv; charset=Latin-1')).to.equal('€ é');
    expect(await parse(bytes('\x93\xfa'), 'text/plain; charset=cp932')).to.equal('日');
    expect(await parse(utf16('hé').swap16(), 'text/plain; charset=utf-16')).to.equal('hé');
    expect(await parse('\ufffd', 'text/plain')).to.equal('\ufffd');
  });

  it('parses forms in their charset, with an array for a repeated key', async () => {
    const { parse } = await startParser();
    expect({ ...(await parse('a=1&a=%C3%A9+é&b&c=5%', FORM)) }).to.eql({ a: ['1', 'é é'], b: '', c: '5%' });
    expect((await parse('a=%93%FA%96%7B', `${FORM}; charset=Shift_JIS`)).a).to.equal('日本');
    expect((await parse('a=%80&_charset_=windows-1252', FORM)).a).to.equal('€');
    expect((await parse(utf16('\ufeffa=é%C3%A9'), FORM)).a).to.equal('éé');
  });

  it('ignores the line break that ends a form sent from a file', async () => {
    const { parse } = await startParser();
    expect((await parse('a=b%0A\r\n', FORM)).a).to.equal('b\n');
  });

  it('gives bytes for any other type, and for none', async () => {
    const { parse } = await startParser();
    for (const type of ['image/png', undefined]) expect(await parse(bytes('\xff\0'), type)).to.eql(bytes('\xff\0'));
  });

  it('gives undefined for an empty body, chunked or compressed too', async () => {
    const { parse, raw, received } = await startParser();
    for (const type of [JSON_TYPE, FORM, MULTIPART, 'text/plain', 'image/png']) {
      expect(await parse('', type)).to.equal(undefined);
      expect(await parse(gzipSync(''), type, 'gzip')).to.equal(undefined);
      const head = `POST / HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Type: ${type}\r\n`;
      expect(await raw(`${head}Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n`)).to.include(' 204 ');
      expect(received()).to.equal(undefined);
    }
  });

  it('inflates each coding', async () => {
    const { parse } = await startParser();
    for (const [coding, body] of [
      ['GZip', gzipSync(json)],
      ['x-gzip', gzipSync(json)],
      ['deflate', deflateSync(json)],
      ['deflate', deflateRawSync(json)],
      ['br', brotliCompressSync(json)],
      ['gzip, br', brotliCompressSync(gzipSync(json))],
      ['identity', json],
    ] as const) {
      expect(await parse(body, JSON_TYPE, coding), coding).to.eql(value);
    }
  });

  it('keeps __proto__ and constructor as inert own keys', async () => {
    const { parse } = await startParser();
    const parsed = await parse('{"__proto__":{"admin":true}}', JSON_TYPE);
    expect([Object.keys(parsed), parsed.admin]).to.eql([['__proto__'], undefined]);
    expect(Object.keys(await parse('__proto__=a&constructor=b', FORM))).to.eql(['__proto__', 'constructor']);
  });

  it('names the cause of a refusal, without echoing a large input', async () => {
    const { refusal } = await startParser();
    const long = 'x'.repeat(5000);
    for (const [status, cause, body, type, coding] of [
      [400, 'not valid JSON', `["${long}", ${long}]`, JSON_TYPE],
      [400, 'not valid utf-8', bytes('"\xe9"'), JSON_TYPE],
      [400, 'not valid utf-8', 'a=%E9', FORM],
      [400, 'not valid us-ascii', 'é', 'text/plain; charset=US-ASCII'],
      [400, 'not valid utf-16le', bytes('\xff\xfea'), 'text/plain'],
      [400, 'not valid gzip', gzipSync(json).subarray(0, 20), JSON_TYPE, 'gzip'],
      [415, 'utf-32', bytes('\xff\xfe\0\0a\0\0\0'), 'text/plain'],
      [415, 'charset', 'a', `text/plain; charset=${long}`],
      [415, 'Content-Encoding', 'a', 'text/plain', long],
      [415, 'Content-Encoding', 'a', 'text/plain', 'gzip, gzip, gzip'],
    ] as [number, string, unknown, string, string?][]) {
      const problem = await refusal(body, type, coding);
      expect(problem.status, cause).to.equal(status);
      expect(problem.detail).to.include(cause).and.have.length.below(200);
    }
  });

  it('takes input at each limit and refuses what is past it', async () => {
    const { parse, refusal } = await startParser({ bodyBytes: 100, jsonDepth: 2, formKeys: 2 });
    expect(await parse(gzipSync('x'.repeat(100)), 'text/plain', 'gzip')).to.have.length(100);
    expect(await refusal(gzipSync('x'.repeat(101)), 'text/plain', 'gzip')).to.include({ limit: 'bodyBytes' });
    expect(await refusal('x'.repeat(101), 'text/plain')).to.include({ status: 413, limit: 'bodyBytes' });
    expect(await parse('[["\\"[[["],{}]', JSON_TYPE)).to.eql([['"[[['], {}]);
    expect(await refusal('["\\\\",[{}]]', JSON_TYPE)).to.include({ status: 400, limit: 'jsonDepth' });
    expect(await parse('a&b', FORM)).to.have.keys('a', 'b');
    expect(await refusal('a&a&a', FORM)).to.include({ status: 413, limit: 'formKeys' });
  });
});
