import { expect } from 'chai';
import { OpenapiModule } from 'mortise/openapi';
import { parsePath } from 'mortise/routing';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, json, moduleOf, status } from './fixtures.js';

describe('text beside a parameter', () => {
  const controllersFor = (routes) => routes.map((line) => echo(...line.split(' ')));
  const serve = (...routes) => start({ controllers: controllersFor(routes) });

  /** Each case is a route's path, a request's, and the parameters, or nothing for a 404. */
  async function expectMatches(cases: [string, string, object?][]) {
    const server = await serve(...cases.map(([path], index) => `GET ${index}/${path}`));
    for (const [index, [path, sent, parameters]] of cases.entries()) {
      const answer = await server.fetch(`/${index}/${sent}`);
      const { route: _, ...found } = await answer.json();
      expect(answer.status === 404 ? undefined : found, `${sent} at ${path}`).to.eql(parameters);
    }
  }

  it('is matched, and left out of the values', () =>
    expectMatches([
      [':sid.json', 'CA1.json', { sid: 'CA1' }],
      [':sid.json', 'CA1.json/', { sid: 'CA1' }],
      [':sid.json', 'CA1.JSON'],
      [':sid.json', 'CA1.jsonp'],
      [':sha.:type', 'f00.diff', { sha: 'f00', type: 'diff' }],
      [':base...:head', 'v1.0...fork:v2.0', { base: 'v1.0', head: 'fork:v2.0' }],
      [':x,:y@2x.png/:z', '1,-2@2x.png/3', { x: '1', y: '-2', z: '3' }],
      [':set(:key)', 'People(7)', { set: 'People', key: '7' }],
    ]));

  it('takes a colon directly after a name as text, and any other as a parameter', () =>
    expectMatches([
      [':id:cancel', '7:cancel', { id: '7' }],
      [':id:cancel', '7:start'],
      [':image::tag', 'host:80:latest', { image: 'host:80', tag: 'latest' }],
      [':id:as.:type', '7:as.pdf', { id: '7', type: 'pdf' }],
    ]));

  it('is not looked for in a name, or in a segment that begins with text', () =>
    expectMatches([
      [':post-id', 'a-b', { 'post-id': 'a-b' }],
      [':post-id.json', '7.json', { 'post-id': '7' }],
      [':*', 'a', { '*': 'a' }],
      ['jobs:batch', 'jobs:batch', {}],
      ['v:version', 'v1'],
      ['a.:b', 'a.c'],
    ]));

  it('splits at the last occurrence that leaves no parameter empty', () =>
    expectMatches([
      [':name.:type', 'a.tar.gz', { name: 'a.tar', type: 'gz' }],
      [':name.:type', 'a.b.', { name: 'a', type: 'b.' }],
      [':name.:type', '.profile'],
      [':name.:type', 'a.'],
      [':sid.json', 'a.json.json', { sid: 'a.json' }],
      [':sid.json', '.json'],
      [':base...:head', 'a....b', { base: 'a.', head: 'b' }],
    ]));

  it('keeps an escaped delimiter in its parameter, matches other text however it is escaped, and decodes once', () =>
    expectMatches([
      [':a,:b', 'x,y%2cz', { a: 'x', b: 'y,z' }],
      [':id:cancel', '7%3Acancel'],
      [':id:cancel', 'a%3Ab:c%61ncel', { id: 'a:b' }],
      [':sid.json', 'a%2Fb%2Ejson', { sid: 'a/b' }],
      [':sid.json', 'a%252Ejson'],
      [':a.:b', '%2541.%253A', { a: '%41', b: '%3A' }],
      [':a→:b', '😀%40→é', { a: '😀@', b: 'é' }],
      [':n%', '5%25', { n: '5' }],
    ]));

  it('answers a malformed escape with 400', async () => {
    expect(await status(await serve('GET :sid.json'), '/%ff.json')).to.equal(400);
  });

  it('comes after a static segment and before a parameter, the most text first, in any order', async () => {
    const best = {
      '/a.tar.gz': 'a.tar.gz',
      '/b.tar.gz': ':n.tar.gz',
      '/b.gz': ':n.gz',
      '/b,c.d': ':n,:m',
      '/b.c': ':n.:m',
      '/b': ':n',
      '/b.gz/c': '*rest',
    };
    const routes = Object.values(best).map((path) => `GET ${path}`);
    for (const order of [routes, routes.toReversed()]) {
      const server = await serve(...order);
      for (const [sent, path] of Object.entries(best)) expect((await json(server, sent)).route).to.equal(`/${path}`);
    }
  });

  it('leaves no values behind when its branch leads nowhere', async () => {
    const server = await serve('GET :a.:b/x', 'GET :c/y');
    expect(await json(server, '/1.2/y')).to.eql({ route: '/:c/y', c: '1.2' });
  });

  it('counts towards 405 and Allow only where it fits', async () => {
    const server = await serve('POST :id:cancel', 'GET :id');
    const allowed = async (path) => (await server.fetch(path, { method: 'PUT' })).headers.get('allow');
    expect(await allowed('/7:cancel')).to.equal('GET, HEAD, POST, OPTIONS');
    expect(await allowed('/7')).to.equal('GET, HEAD, OPTIONS');
  });

  it('conflicts with the same text under other names', () =>
    rejectsWith(serve('GET :a.:b', 'GET :c.:d'), 'ROUTE_CONFLICT', '/:a.:b', '/:c.:d'));

  it("may stand in a mount's prefix", async () => {
    const module = moduleOf('Files', { controllers: [echo('GET', ':file')] });
    const server = await start({ imports: [{ module, path: ':name@:version' }] });
    expect(await json(server, '/chai@6.3/a')).to.include({ name: 'chai', version: '6.3', file: 'a' });
  });

  it('is refused where it would be misread', async () => {
    for (const [problem, ...paths] of [
      ['needs a name', ':', ':.json', ':a.:', ':a.:1'],
      ['two parameters named `a`', ':a.:a', ':a/:b.:a'],
      ['A wildcard is a whole segment', '*path.json'],
      ['cannot be optional, repeat or have a pattern', ':id(\\d+)', ':id(a|b)', ':a{.:b}', ':a*', ':a+', ':a.*'],
      ['the parameter `from-`', ':from-:to'],
    ]) {
      for (const path of paths) await rejectsWith(serve(`GET ${path}`), 'INVALID_ROUTE', problem!);
    }
  });

  it('is in the templates of the OpenAPI document', async () => {
    const routes = ['GET :sha.:type', 'PUT :x.:y', 'POST :id:cancel', 'GET :id', 'GET :n%'];
    const server = await start({ imports: [OpenapiModule], controllers: controllersFor(routes) });
    const { paths } = await json(server, '/openapi.json');
    expect(paths).to.have.all.keys('/{sha}.{type}', '/{id}:cancel', '/{id}', '/{n}%25');
    expect(paths['/{sha}.{type}'].put.parameters.map(({ name }) => name)).to.eql(['sha', 'type']);
    expect(server.logs).to.eql([]);
  });
});

describe('parsePath', () => {
  it('gives the kind and the parts of each segment', () => {
    expect(parsePath('/a:b/:id/:sha.:type/*').map(({ kind, parts }) => [kind, ...parts])).to.eql([
      ['static', { text: 'a:b' }],
      ['parameter', { parameter: 'id' }],
      ['mixed', { parameter: 'sha' }, { text: '.' }, { parameter: 'type' }],
      ['rest', { parameter: '*' }],
    ]);
    expect([parsePath('/'), parsePath('')]).to.eql([[], []]);
  });

  it("matches a request's segments", () => {
    const segments = parsePath('é/:id/:a.:b/*rest');
    const matches = (raw) => segments.map((segment) => segment.match(raw));
    expect(matches('%C3%A9')).to.eql([[], ['é'], undefined, ['é']]);
    expect(matches('a.b')).to.eql([undefined, ['a.b'], ['a', 'b'], ['a.b']]);
    expect(matches('')).to.eql([undefined, undefined, undefined, ['']]);
  });
});
