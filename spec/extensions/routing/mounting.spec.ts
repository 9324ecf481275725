import { expect } from 'chai';
import { defineRoute } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, extensionOf, json, moduleOf, noting, status, text } from './fixtures.js';

const leaf = (name = 'Leaf') => moduleOf(name, { controllers: [echo()] });

describe('mounting', () => {
  it('concatenates prefixes, parameters included', async () => {
    const posts = moduleOf('Posts', { imports: [{ module: leaf(), path: 'comments' }] });
    const server = await start({ path: 'api', imports: [{ module: posts, path: '/posts/:id/' }] });
    expect(await json(server, '/api/posts/7/comments')).to.eql({ route: '/api/posts/:id/comments', id: '7' });
  });
  it('mounts by appends, by guards alone, twice, and at an absolute path', async () => {
    const twice = leaf();
    const outer = moduleOf('Outer', {
      imports: [
        { module: twice, absolutePath: 'abs' },
        { module: twice, path: 'in' },
      ],
      appends: [leaf()],
    });
    const server = await start({
      path: 'api',
      imports: [
        { module: outer, path: 'out' },
        { module: leaf(), guards: [] },
      ],
    });
    for (const path of ['/api/abs', '/api/out/in', '/api/out', '/api'])
      expect(await json(server, path)).to.eql({ route: path });
  });
  it('mounts nothing for a plain import, and warns', async () => {
    const server = await start({ imports: [leaf()] });
    expect(await status(server, '/')).to.equal(404);
    expect(server.logs.join()).to.include('UNMOUNTED_CONTROLLERS').and.include("{ module: Leaf, path: '' }");
  });
  it('names both of two routes that match the same requests', () =>
    rejectsWith(start({ controllers: [echo('GET', ':a'), echo('GET', ':b/')] }), 'ROUTE_CONFLICT', '/:a', '/:b'));
  it('refuses malformed mounts', async () => {
    await rejectsWith(start({ appends: [moduleOf('Own', { path: 'x' })] }), 'INVALID_MOUNT', 'Own', 'importer');
    for (const entry of [{ path: 'a', absolutePath: 'b' }, { path: 1 }, { guards: noting([], '') }]) {
      await rejectsWith(start({ imports: [{ module: leaf(), ...(entry as object) }] }), 'INVALID_MOUNT', 'AppModule');
    }
    const appends: unknown[] = [];
    const loop = moduleOf('Loop', { appends });
    appends.push(loop);
    await rejectsWith(start({ appends: [loop] }), 'INVALID_MOUNT', 'Loop -> Loop');
  });
  it("refuses a route's guard that is not in a list, and does not serve the route unguarded", () =>
    rejectsWith(start({ controllers: [echo('GET', '', noting([], ''))] }), 'INVALID_MOUNT', 'not a list'));
  it('serves the end of a chain of 2,000 mounted modules', async () => {
    let module = leaf();
    for (let depth = 1; depth < 2000; depth++) module = moduleOf(`M${depth}`, { imports: [{ module, path: 'a' }] });
    const path = '/a'.repeat(2000);
    expect(await json(await start({ imports: [{ module, path: 'a' }] }), path)).to.eql({ route: path });
  });
});

describe('defineRoute', () => {
  const ping = (extra = {}) =>
    extensionOf(() => [defineRoute({ method: 'GET', path: 'ping', handler: () => 'pong', ...extra })]);
  const plugin = (extra = {}) => moduleOf('Plugin', { extensions: [ping(extra)] });

  it("is served at each mount of the extension's module, or of the one it names", async () => {
    const [module, other] = [plugin(), moduleOf('Other')];
    const server = await start({
      imports: [{ module, path: 'a' }, { module, path: 'b' }, { module: other, path: 'c' }, plugin({ module: other })],
    });
    for (const path of ['/a/ping', '/b/ping', '/c/ping']) expect(await text(server, path)).to.equal('pong');
    expect(await status(server, '/ping')).to.equal(404);
  });
  it('is served under the prefix, behind the guards above, when its module has no mount', async () => {
    const admin = moduleOf('Admin', { imports: [plugin()] });
    const server = await start({
      path: 'api',
      imports: [{ module: admin, path: 'admin', guards: [noting([], '', 403)] }],
    });
    expect([await status(server, '/api/ping'), await status(server, '/api/admin/ping')]).to.eql([403, 404]);
  });
  it('refuses two ways down with different guards', () => {
    const shared = plugin();
    const guarded = { module: moduleOf('Admin', { imports: [shared] }), guards: [noting([], '')] };
    return rejectsWith(start({ imports: [shared, guarded] }), 'AMBIGUOUS_GUARDS', 'Admin -> Plugin');
  });
  it('lets a fallback take only the paths that no route has', async () => {
    const server = await start({
      controllers: [echo('POST', 'x')],
      imports: [plugin({ path: '*', isFallback: true })],
    });
    expect([await text(server, '/y/z'), await status(server, '/x')]).to.eql(['pong', 405]);
  });
  it('refuses malformed routes', async () => {
    const paths = [':a/:a', '*a/b', ':1a', 'a?'].map((path) => ({ path }));
    for (const extra of [...paths, { method: '/x' }, { handler: 1 }, { module: leaf() }, { interceptors: class {} }]) {
      await rejectsWith(start({ imports: [plugin(extra)] }), 'INVALID_ROUTE', 'Plugin');
    }
  });
});
