import { Readable } from 'node:stream';
import { expect } from 'chai';
import { Status } from 'mortise/http';
import { last, serve } from './support.js';

describe('answers', () => {
  const TEXT = 'text/plain; charset=utf-8';
  const JSON_TYPE = 'application/json; charset=utf-8';
  const BYTES = 'application/octet-stream';
  const kinds: [string, () => unknown, string, string][] = [
    ['a string', () => '<b>é</b>', TEXT, '<b>é</b>'],
    ['an empty string', () => '', TEXT, ''],
    ['an object', () => ({ a: 'é' }), JSON_TYPE, '{"a":"é"}'],
    ['a promise of a list', () => Promise.resolve([1]), JSON_TYPE, '[1]'],
    ['null', () => null, JSON_TYPE, 'null'],
    ['zero', () => 0, JSON_TYPE, '0'],
    ['a view of bytes', () => Buffer.from('abcd').subarray(1, 3), BYTES, 'bc'],
    ['a Node stream', () => Readable.from(['a', 'b']), BYTES, 'ab'],
    ['a web stream', () => new Blob(['ab']).stream(), BYTES, 'ab'],
    ['a Blob', () => new Blob(['a,b'], { type: 'text/csv' }), 'text/csv', 'a,b'],
    ['a Response', () => new Response('a', { headers: { 'content-type': 'text/html' } }), 'text/html', 'a'],
  ];
  for (const [kind, handler, type, body] of kinds) {
    it(`sends ${kind}, and its headers alone for HEAD`, async () => {
      const { fetch, raw } = await serve({ '/': handler });
      const got = await fetch('/');
      expect([got.status, got.headers.get('content-type'), await got.text()]).to.eql([200, type, body]);
      const text = await raw(last('HEAD /'));
      expect(text).to.include(`content-type: ${type}\r\n`);
      expect(/content-length: (\d+)/.exec(text)?.[1] ?? null).to.equal(got.headers.get('content-length'));
      expect(text.split('\r\n\r\n')[1]).to.equal('');
    });
  }

  it('answers 204 to undefined, unless a status was set', async () => {
    const { fetch } = await serve({ '/': () => {}, '/set': ({ res }) => res.setStatus(Status.ACCEPTED) });
    expect([(await fetch('/')).status, (await fetch('/set')).status]).to.eql([204, 202]);
  });

  for (const status of [204, 304]) {
    it(`sends no body with ${status}, and destroys a stream given for one`, async () => {
      const stream = Readable.from(['body']);
      const { raw } = await serve({
        '/text': ({ res }) => res.setHeader('etag', '"1"').send('body', status),
        '/stream': ({ res }) => res.setHeader('etag', '"1"').send(stream, status),
      });
      for (const path of ['/text', '/stream']) {
        const text = await raw(last(`GET ${path}`));
        expect(text).to.include(`HTTP/1.1 ${status}`).and.include('etag: "1"');
        expect(text).not.to.match(/body|content-length|transfer-encoding/i);
      }
      expect(stream.destroyed).to.equal(true);
    });
  }

  it("keeps a Response's status and cookies beside those set earlier", async () => {
    const { fetch } = await serve({
      '/': ({ res }) => {
        res.setCookie('a', '1', { httpOnly: true });
        return new Response(null, { status: 201, headers: { 'set-cookie': 'b=2' } });
      },
    });
    const got = await fetch('/');
    expect([got.status, got.headers.getSetCookie()]).to.eql([201, ['a=1; Path=/; HttpOnly', 'b=2']]);
  });

  it('sends a string as JSON through sendJson', async () => {
    const got = await (await serve({ '/': ({ res }) => res.sendJson('a', 201) })).fetch('/');
    expect([got.status, await got.text()]).to.eql([201, '"a"']);
  });

  it('keeps the first answer and logs ALREADY_ANSWERED for a second', async () => {
    const { fetch, logs } = await serve({ '/': ({ res }) => [res.send('one'), res.send('two')] });
    expect(await (await fetch('/')).text()).to.equal('one');
    expect(logs.join()).to.include('ALREADY_ANSWERED');
  });

  it("keeps a client's text as text in a header, a cookie and a redirect", async () => {
    const { fetch } = await serve({
      '/': ({ res, queryParams: { text } }) =>
        res.setHeader('x-echo', text).setCookie('c', text).redirect(302, `/${text}`),
    });
    const { status, headers } = await fetch(`/?text=${encodeURIComponent('\\é;\r\nx-extra: 1')}`);
    expect([status, headers.get('x-extra')]).to.eql([302, null]);
    expect(headers.get('x-echo')).to.equal('\\%C3%A9;%0D%0Ax-extra: 1');
    expect(headers.get('location')).to.equal('/%5C%C3%A9;%0D%0Ax-extra:%201');
    expect(headers.getSetCookie()).to.eql(['c=%5C%C3%A9%3B%0D%0Ax-extra%3A%201; Path=/']);
  });
});
