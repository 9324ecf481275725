import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { HttpServer, ROUTER } from 'mortise/rest';
import { running } from '../../support/hooks.js';
import { start } from '../../support/http.js';
import { dial, last, serve as serveHandlers } from '../http/support.js';
import { echo, json } from './fixtures.js';

describe('the route that a request gets', () => {
  const serve = (...routes) => start({ controllers: routes.map((line) => echo(...line.split(' '))) });
  const routerOf = ({ app }) => app.live.results(ROUTER)[0];

  it('is for HEAD, or else GET, or else ALL, in whatever order they are declared', async () => {
    for (const methods of [['HEAD', 'GET', 'ALL'], ['GET', 'ALL'], ['ALL']]) {
      for (const order of [methods, methods.toReversed()]) {
        const router = routerOf(await serve(...order.map((method) => `${method} a`), 'POST a'));
        expect([router.match('HEAD', '/a').method, router.match('PUT', '/a').method]).to.eql([methods[0], 'ALL']);
      }
    }
  });

  it("is never another method's, for HEAD", async () => {
    expect(routerOf(await serve('POST a')).match('HEAD', '/a')).to.equal(undefined);
  });

  it('is one with a parameter, if the static path has only other methods', async () => {
    expect(await json(await serve('POST a/b', 'GET a/:id'), '/a/b')).to.eql({ route: '/a/:id', id: 'b' });
  });

  it('gives its own parameters and no other keys', async () => {
    const server = await serveHandlers({ '/:a/:b': ({ pathParams }) => Object.keys(pathParams) });
    expect(await json(server, '/1/2')).to.eql(['a', 'b']);
  });

  it('has no empty parameter', async () => {
    expect((await (await serve('GET a/:id/b')).fetch('/a//b')).status).to.equal(404);
  });

  it('gives a wildcard the decoded rest, which may be empty, without a trailing slash', async () => {
    const server = await serve('GET files/*path');
    for (const [rest, path] of [
      ['', ''],
      ['/', ''],
      ['/a/b/', 'a/b'],
      ['/caf%C3%A9/b', 'café/b'],
    ]) {
      expect(await json(server, `/files${rest}`)).to.eql({ route: '/files/*path', path });
    }
  });

  it('keeps no value from a wildcard for another method', async () => {
    const server = await serve('POST a/*rest', 'GET :first/:second');
    expect(await json(server, '/a/b')).to.eql({ route: '/:first/:second', first: 'a', second: 'b' });
  });

  it('is none for a target that is not a path, and OPTIONS * is answered all the same', async () => {
    const server = await serve('ALL *rest');
    expect(routerOf(server).match('GET', '*')).to.equal(undefined);
    // On a server of node:http, because uWebSockets.js does not pass such a request on.
    const host = createServer((req, res) => server.app.get(HttpServer).handle(req, res)).listen(0, '127.0.0.1');
    running.add({ close: () => Promise.resolve(host.close().closeAllConnections()) });
    await once(host, 'listening');
    const ask = (line) => dial(host.address().port, last(line)).closed;
    expect(await ask('OPTIONS *')).to.match(/^HTTP\/1.1 204/);
    expect(await ask('GET *')).to.match(/^HTTP\/1.1 404/);
  });

  it('is explained when there is none', async () => {
    const server = await serve('POST a');
    expect(await json(server, '/b')).to.include({ status: 404, detail: 'No route has this path.' });
    expect(await json(server, '/a')).to.include({ status: 405, detail: 'This path allows only POST, OPTIONS.' });
  });

  it('allows every ordinary method on a path that has a route for ALL', async () => {
    const router = routerOf(await serve('ALL a'));
    expect(router.allowedMethods('/a')).to.eql(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']);
    expect(router.allowedMethods('/b')).to.eql([]);
  });
});
