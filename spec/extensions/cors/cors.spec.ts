import { expect } from 'chai';
import { featureModule, injectable, ModuleManager } from 'mortise';
import { CorsModule } from 'mortise/cors';
import { controller, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';

const APP = 'https://app.test';
const OTHER = 'https://other.test';

@injectable()
class Refuse {
  canActivate() {
    return false;
  }
}

@controller()
class ItemsController {
  @route('GET', 'items')
  list() {
    return [];
  }
  @route('PUT', 'items', [Refuse])
  replace() {}
  @route('GET', 'broken')
  fail() {
    throw new Error('Broken.');
  }
}

function feature(metadata) {
  @featureModule({ controllers: [ItemsController], ...metadata })
  class ItemsModule {}
  return ItemsModule;
}

const cors = (origins, rest = {}) => CorsModule.withParams({ origins, ...rest });
const serve = (origins, rest = {}) => start({ imports: [cors(origins, rest)], controllers: [ItemsController] });
const from = (origin, method = 'GET') => ({ method, headers: { origin } });
const preflight = (origin, method) => ({
  method: 'OPTIONS',
  headers: { origin, 'access-control-request-method': method, 'access-control-request-headers': 'authorization' },
});

/** The status, `Vary`, and each `Access-Control-` header without that prefix. */
async function marks(pending) {
  const { status, headers } = await pending;
  const relevant = [...headers].filter(([name]) => name === 'vary' || name.startsWith('access-control-'));
  return {
    status,
    ...Object.fromEntries(relevant.map(([name, value]) => [name.replace('access-control-', ''), value])),
  };
}
const allowed = async (pending) => (await marks(pending))['allow-origin'];

describe('CORS', () => {
  it('answers a preflight before guards, with the methods that the path has', async () => {
    const { fetch } = await serve([APP], { credentials: true, maxAge: 0 });
    expect(await marks(fetch('/items', preflight(APP, 'PUT')))).to.eql({
      status: 204,
      'allow-origin': APP,
      'allow-credentials': 'true',
      'allow-methods': 'GET, HEAD, PUT, OPTIONS',
      'allow-headers': 'authorization',
      'max-age': '0',
      vary: 'Origin, Access-Control-Request-Method, Access-Control-Request-Headers',
    });
    expect(await marks(fetch('/nothing', preflight(APP, 'PUT'))))
      .to.include({ status: 204 })
      .and.not.have.property('allow-methods');
    expect((await fetch('/items', from(APP, 'OPTIONS'))).headers.get('allow')).to.include('PUT');
  });

  it('allows only the listed request headers', async () => {
    const { fetch } = await serve(APP, { allowedHeaders: ['X-A', 'X-B'] });
    expect(await marks(fetch('/items', preflight(APP, 'GET')))).to.include({ 'allow-headers': 'X-A, X-B' });
  });

  it('marks answers and errors alike', async () => {
    const { fetch } = await serve([APP], { exposedHeaders: ['ETag'] });
    for (const [method, path, status] of [
      ['GET', '/items', 200],
      ['PUT', '/items', 401],
      ['GET', '/nothing', 404],
      ['POST', '/items', 405],
      ['GET', '/broken', 500],
    ] as const) {
      const expected = { status, 'allow-origin': APP, 'expose-headers': 'ETag', vary: 'Origin' };
      expect(await marks(fetch(path, from(APP, method)))).to.eql(expected);
    }
  });

  it('gives other origins nothing but Vary', async () => {
    const { fetch } = await serve([APP], { credentials: true });
    for (const init of [undefined, from(OTHER), from(`${APP}.other.test`), from('null')]) {
      expect(await marks(fetch('/items', init))).to.eql({ status: 200, vary: 'Origin' });
    }
    expect(await marks(fetch('/items', preflight(OTHER, 'PUT')))).to.eql({ status: 403, vary: 'Origin' });
  });

  it('gives everyone the same answer when any origin is allowed', async () => {
    const { fetch } = await serve('*');
    for (const init of [undefined, from(OTHER)]) {
      expect(await marks(fetch('/items', init))).to.eql({ status: 200, 'allow-origin': '*' });
    }
  });

  it('matches listed origins as browsers spell them', async () => {
    const { fetch } = await serve([' HTTPS://App.test:443', 'https://bücher.test', 'capacitor://localhost']);
    for (const origin of [APP, 'https://xn--bcher-kva.test', 'capacitor://localhost']) {
      expect(await allowed(fetch('/items', from(origin)))).to.equal(origin);
    }
  });

  it('asks a function, but never about the origin null', async () => {
    const { fetch } = await serve((origin) => origin !== OTHER);
    const answers = [APP, OTHER, 'null'].map((origin) => allowed(fetch('/items', from(origin))));
    expect(await Promise.all(answers)).to.eql([APP, undefined, undefined]);
  });

  it('covers what is mounted under a module, 404s included, and the innermost settings win', async () => {
    const inner = { module: feature({ extensionsMeta: { cors: { origins: OTHER } } }), path: ':id/inner' };
    const outer = feature({ imports: [cors(APP), inner, { module: feature({}), path: 'plain' }] });
    const { fetch } = await start({ imports: [{ module: outer, path: 'shop' }], controllers: [ItemsController] });
    for (const [origin, paths] of [
      [APP, ['/shop/items', '/shop/plain/items', '/shop/nothing', '/sh%6Fp', '/shop/%E0%A4']],
      [OTHER, ['/shop/7/inner/items', '/shop/7/inner/nothing']],
      [undefined, ['/items', '/shopping']],
    ] as const) {
      for (const path of paths) {
        const answers = await Promise.all([APP, OTHER].map((each) => allowed(fetch(path, from(each)))));
        expect(answers.filter(Boolean), path).to.eql(origin ? [origin] : []);
      }
    }
  });

  it('does not offer a method that an uncovered module serves at the same path', async () => {
    @controller()
    class AdminController {
      @route('DELETE', 'items')
      clear() {}
    }
    const { fetch } = await start({ appends: [feature({ imports: [cors(APP)] })], controllers: [AdminController] });
    expect(await marks(fetch('/items', preflight(APP, 'PUT')))).to.include({
      'allow-methods': 'GET, HEAD, PUT, OPTIONS',
    });
    expect(await allowed(fetch('/items', preflight(APP, 'DELETE')))).to.equal(undefined);
  });

  it('follows changes of modules, and stays as it was after one that fails', async () => {
    const { app, fetch } = await start({ controllers: [ItemsController] });
    const modules = app.get(ModuleManager);
    await modules.add({ ...cors(APP), id: 'cors' });
    await rejectsWith(modules.add(cors(OTHER)), 'CONFLICTING_SETTINGS', 'AppModule');
    await modules.add({ module: feature({}), path: 'late' });
    expect(await marks(fetch('/late/items', preflight(APP, 'PUT')))).to.include({
      'allow-methods': 'GET, HEAD, PUT, OPTIONS',
    });
    await modules.remove('cors');
    expect(await marks(fetch('/items', from(APP)))).to.eql({ status: 200 });
  });

  it('warns of settings that cover nothing, and of none', async () => {
    for (const entry of [feature({ controllers: [], imports: [cors(APP)] }), CorsModule]) {
      const { app } = await start({ imports: [entry] });
      expect(app.live.warnings.map(({ code }) => code)).to.eql(['UNUSED_CORS']);
    }
  });

  it('refuses any origin together with credentials', async () => {
    for (const origins of ['*', [APP, '*']]) {
      await rejectsWith(serve(origins, { credentials: true }), 'UNSAFE_CORS', 'AppModule');
    }
  });

  it('refuses what is not an origin, and other wrong options', async () => {
    for (const origin of [`${APP}/`, `${APP}/path`, `${APP}?a`]) {
      await rejectsWith(serve([origin]), 'INVALID_CORS_OPTION', 'AppModule', `Write '${APP}'`);
    }
    for (const origin of ['app.test', 'localhost:3000', 'null', 'https://*.app.test', /app/, undefined]) {
      await rejectsWith(serve(origin), 'INVALID_CORS_OPTION', 'origin');
    }
    for (const options of [
      { methods: [] },
      { maxAge: -1 },
      { credentials: 'false' },
      { allowedHeaders: ['a, b'] },
      { exposedHeaders: ['*'], credentials: true },
    ]) {
      await rejectsWith(serve(APP, options), 'INVALID_CORS_OPTION', Object.keys(options)[0]);
    }
  });

  it('gives an unknown path to the prefix with text beside its parameter only where that text fits', async () => {
    const mount = (path, origin) => ({ module: feature({}), path, extensionsMeta: { cors: { origins: [origin] } } });
    const mounts = [mount(':name', APP), mount(':name.git', OTHER)];
    for (const order of [mounts, mounts.toReversed()]) {
      const { fetch } = await start({ imports: [CorsModule, ...order] });
      expect(await allowed(fetch('/a.git/nothing', from(OTHER)))).to.equal(OTHER);
      expect(await allowed(fetch('/a/nothing', from(OTHER)))).to.equal(undefined);
      expect(await allowed(fetch('/a/nothing', from(APP)))).to.equal(APP);
    }
  });
});
