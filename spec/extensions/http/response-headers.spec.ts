import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { HttpError } from 'mortise/http';
import { last, serve } from './support.js';

describe("a response's headers", () => {
  it('are read, replaced and removed by a name in any case', async () => {
    const { fetch } = await serve({
      '/': ({ res }) => {
        res.setHeader('X-Kept', 'old').setHeader('X-Kept', ['a', 'é']).setHeader('x-gone', 1).removeHeader('X-Gone');
        return [res.getHeader('X-KEPT'), res.vary('Origin').getHeaders()];
      },
    });
    const got = await fetch('/');
    expect(await got.json()).to.eql([['a', '%C3%A9'], { 'x-kept': ['a', '%C3%A9'], vary: 'Origin' }]);
    expect([got.headers.get('x-kept'), got.headers.get('x-gone')]).to.eql(['a, %C3%A9', null]);
  });

  it('join the Vary that was set to the names given to vary()', async () => {
    const { fetch } = await serve({ '/': ({ res }) => res.vary('Origin').setHeader('vary', 'Accept').vary('Cookie') });
    expect((await fetch('/')).headers.get('vary')).to.equal('Accept, Origin, Cookie');
  });

  it('refuse a name that is not one, each time', async () => {
    const { fetch, logs } = await serve({ '/': ({ res, queryParams }) => res.setHeader(queryParams.name, 1) });
    for (const name of ['x y', 'x y', 'x:', ':x', '']) {
      expect((await fetch(`/?name=${encodeURIComponent(name)}`)).status).to.equal(500);
      expect(logs.pop()).to.include(`"${name}" cannot be the name of a header`);
    }
  });

  it("that describe the lost answer are dropped from an error's, and the others stay", async () => {
    const dropped = ['content-language', 'cache-control', 'etag', 'expires', 'last-modified', 'location'];
    const kept = ['content-security-policy', 'x-content-type-options', ...dropped.slice(1).map((name) => `${name}-x`)];
    const { fetch } = await serve({
      '/': ({ res }) => {
        for (const name of [...dropped, ...kept]) res.setHeader(name, 'x');
        throw new HttpError(409);
      },
    });
    const { headers } = await fetch('/');
    expect([...dropped, ...kept].filter((name) => headers.has(name))).to.eql(kept);
  });

  it('keep the length that a handler states for HEAD, and give 0 for any other empty answer', async () => {
    const { raw } = await serve({
      '/stated': ({ res }) => res.setStatus(200).setHeader('content-length', 42),
      '/silent': ({ res }) => res.setStatus(200),
    });
    const lengthOf = async (line) => /content-length: (\d+)/i.exec(await raw(last(line)))?.[1];
    const lengths = await Promise.all(['HEAD /stated', 'GET /stated', 'HEAD /silent'].map(lengthOf));
    expect(lengths).to.eql(['42', '0', '0']);
  });

  it('give 205 a length of 0, and neither 204 nor 205 a type or a body', async () => {
    const { raw } = await serve({ '/:status': ({ res, pathParams }) => res.send('body', Number(pathParams.status)) });
    const [noContent, reset] = [await raw(last('GET /204')), await raw(last('GET /205'))];
    expect(noContent + reset).not.to.match(/content-type|body/i);
    expect(reset).to.match(/content-length: 0\r\n/i);
  });
});

describe('a Response given as the answer', () => {
  it('loses the headers that belong to one connection', async () => {
    const headers = { connection: 'x-hop', 'keep-alive': 'x-hop', upgrade: 'x-hop', trailer: 'x-hop', 'x-end': 'kept' };
    const { raw } = await serve({
      '/': () => new Response('a', { headers: { ...headers, 'transfer-encoding': 'x-hop' } }),
    });
    expect(await raw(last('GET /')))
      .to.include('x-end: kept')
      .and.not.include('x-hop');
  });

  it('keeps its encoding and length, unless fetch has decompressed its body', async () => {
    const zipped = gzipSync('hello');
    const headers = { 'content-encoding': 'gzip', 'content-length': String(zipped.length), 'x-end': 'kept' };
    const upstream = await serve({ '/zipped': () => new Response(zipped, { headers }), '/plain': () => 'hello' });
    const proxy = await serve({ '/:name': ({ path }) => upstream.fetch(path) });
    const read = async (got: Response) => [
      ...Object.keys(headers).map((name) => got.headers.get(name)),
      await got.text(),
    ];
    expect(await read(await upstream.fetch('/zipped'))).to.eql([...Object.values(headers), 'hello']);
    expect(await read(await proxy.fetch('/zipped'))).to.eql([null, null, 'kept', 'hello']);
    expect(await read(await proxy.fetch('/plain'))).to.eql([null, '5', null, 'hello']);
  });

  it('is complete when it has no body', async () => {
    const { fetch, logs } = await serve({ '/': () => Response.redirect('http://localhost/elsewhere', 303) });
    const got = await fetch('/');
    expect([got.status, got.headers.get('content-length'), logs]).to.eql([303, '0', []]);
  });

  it('takes the status given to send, and gets no type that it did not have', async () => {
    const { fetch } = await serve({ '/': ({ res }) => res.send(new Response(Buffer.from('a'), { status: 201 }), 202) });
    const got = await fetch('/');
    expect([got.status, got.headers.get('content-type'), await got.text()]).to.eql([202, null, 'a']);
  });
});

describe('less common kinds of answer', () => {
  const BYTES = 'application/octet-stream';
  const JSON_TYPE = 'application/json; charset=utf-8';
  const letters = () => Readable.from(['a', 'b'])[Symbol.asyncIterator]();
  const kinds: [string, () => unknown, string, string][] = [
    ['an ArrayBuffer', () => new TextEncoder().encode('ab').buffer, BYTES, 'ab'],
    ['an async generator', letters, BYTES, 'ab'],
    ['a plain object that is async iterable', () => ({ [Symbol.asyncIterator]: letters }), BYTES, 'ab'],
    ['a File', () => new File(['a,b'], 'list.csv', { type: 'text/csv' }), 'text/csv', 'a,b'],
    ['a Blob with no type', () => new Blob(['ab']), BYTES, 'ab'],
    ['an empty stream', () => Readable.from([]), BYTES, ''],
    ['an instance that has a pipe method', () => Object.create({ pipe() {} }), JSON_TYPE, '{}'],
  ];
  for (const [kind, handler, type, body] of kinds) {
    it(`sends ${kind}`, async () => {
      const got = await (await serve({ '/': handler })).fetch('/');
      expect([got.status, got.headers.get('content-type'), await got.text()]).to.eql([200, type, body]);
    });
  }

  it('answers 204 to sendJson(undefined), and a logged 500 to a function', async () => {
    const { fetch, logs } = await serve({ '/none': ({ res }) => res.sendJson(undefined), '/function': () => () => 1 });
    expect([(await fetch('/none')).status, (await fetch('/function')).status]).to.eql([204, 500]);
    expect(logs.join()).to.include('A function cannot be sent as JSON');
  });

  it('keeps the status that was sent, and refuses a second answer through sendJson', async () => {
    let status;
    const { fetch, logs } = await serve({
      '/': ({ res }) => {
        res.send('one', 201);
        status = res.setStatus(202).status;
        res.sendJson('two');
      },
    });
    expect([await (await fetch('/')).text(), status]).to.eql(['one', 201]);
    expect(logs.join()).to.include('ALREADY_ANSWERED');
  });
});
