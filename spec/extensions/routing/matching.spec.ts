import { expect } from 'chai';
import { start } from '../../support/http.js';
import { echo, json, status } from './fixtures.js';

describe('route matching', () => {
  const serve = (...routes) => start({ controllers: routes.map((line) => echo(...line.split(' '))) });

  it('answers 405 and OPTIONS with the methods of every matching route', async () => {
    const server = await serve('GET a/b', 'DELETE a/:id');
    for (const [method, code] of [
      ['PUT', 405],
      ['OPTIONS', 204],
    ] as const) {
      const answer = await server.fetch('/a/b', { method });
      expect([answer.status, answer.headers.get('allow')]).to.eql([code, 'GET, HEAD, DELETE, OPTIONS']);
    }
    expect(await status(server, '/b', { method: 'OPTIONS' })).to.equal(404);
  });
  it("answers HEAD with GET's headers and no body", async () => {
    const server = await serve('GET a');
    const ask = async (method) =>
      (await server.raw(`${method} /a HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n`)).replace(
        /^(date|x-request-id):.*\r\n/gim,
        '',
      );
    const lines = (text: string) => text.toLowerCase().split('\r\n').sort();
    expect(lines(`${await ask('HEAD')}{"route":"/a"}`)).to.eql(lines(await ask('GET')));
  });
  it('prefers a static segment, then a parameter, then a wildcard, and backs out of dead ends', async () => {
    const server = await serve('GET *rest', 'GET :x/c', 'GET :y', 'GET a', 'GET a/b');
    expect(await json(server, '/a')).to.eql({ route: '/a' });
    expect(await json(server, '/z')).to.eql({ route: '/:y', y: 'z' });
    expect(await json(server, '/a/c')).to.eql({ route: '/:x/c', x: 'a' });
    expect(await json(server, '/a/d/e')).to.eql({ route: '/*rest', rest: 'a/d/e' });
  });
  it('gives ALL the methods that no other route takes', async () => {
    const server = await serve('ALL :any', 'GET :get');
    expect(await json(server, '/a')).to.have.property('get');
    expect(await json(server, '/a', { method: 'PUT' })).to.have.property('any');
  });
  it('ignores a trailing slash on either side', async () => {
    const server = await serve('GET a/', 'GET b/:id');
    for (const path of ['/a', '/a/', '/b/1/']) expect(await status(server, path)).to.equal(200);
    expect(await status(server, '/b/')).to.equal(404);
  });
  it('decodes long and non-ASCII paths exactly once', async () => {
    const server = await serve('GET café/:id');
    for (const id of ['x'.repeat(8000), '日本語😀', 'a/b', '%41', '100%', 'a+b c']) {
      expect((await json(server, `/caf%c3%a9/${encodeURIComponent(id)}`)).id).to.equal(id);
    }
    expect(await server.raw('GET /caf%C3%A9/%ff HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n')).to.match(
      /^HTTP\/1.1 400/,
    );
    expect(await status(server, '/caf%25C3%25A9/1')).to.equal(404);
  });
});
