import { Readable } from 'node:stream';
import { expect } from 'chai';
import { ModuleManager } from 'mortise';
import { controller, guard, HttpError, RequestContext, restModule, route } from 'mortise/rest';
import sinon from 'sinon';
import { AppModule } from '../../examples/third-party-extension/app.module.js';
import { cached, CacheModule, ResponseCache } from '../../examples/third-party-extension/src/index.js';
import { rejectsWith } from '../support/errors.js';
import { listen, start } from '../support/http.js';

function cachedModule(handler, options = {}, metadata = {}, method = 'GET') {
  @controller()
  class Cached {
    @cached(options)
    @route(method, 'it')
    answer(ctx: RequestContext) {
      return handler(ctx);
    }
  }
  @restModule({ imports: [CacheModule], controllers: [Cached], ...metadata })
  class CachedModule {}
  return CachedModule;
}

async function verdict(answer) {
  const response = await answer;
  await response.arrayBuffer();
  return response.headers.get('x-cache');
}

describe('the third-party-extension example', () => {
  afterEach(() => sinon.restore());

  it('serves an answer again until its route purges it, and documents both', async () => {
    const { fetch } = await listen(AppModule);
    const first = await (await fetch('/time')).text();
    const hit = await fetch('/time');
    expect([hit.headers.get('x-cache'), await hit.text()]).to.eql(['HIT', first]);
    expect((await fetch('/admin/cache', { method: 'DELETE' })).status).to.equal(204);
    expect(await verdict(fetch('/time'))).to.equal('MISS');

    const { paths } = await (await fetch('/openapi.json')).json();
    expect(paths['/time'].get.responses).to.have.nested.property('default.headers.X-Cache');
    expect(paths['/admin/cache']).to.have.property('delete');
  });

  it('keeps callers apart, whichever header names them', async () => {
    const { fetch } = await start({ appends: [cachedModule((ctx) => ctx.headers)] });
    for (const name of ['authorization', 'cookie', 'x-api-key']) {
      const as = (user) => fetch('/it', { headers: { [name]: user } });
      expect([await verdict(as('a')), await verdict(as('a'))]).to.eql(['MISS', 'HIT']);
      expect(await (await as('b')).json()).to.include({ [name]: 'b' });
    }
  });

  it('runs guards before a shared hit', async () => {
    @guard()
    class HasKey {
      canActivate(ctx) {
        return 'x-key' in ctx.headers;
      }
    }
    const { fetch } = await start({ appends: [cachedModule(() => 'secret', { shared: true }, { guards: [HasKey] })] });
    await verdict(fetch('/it', { headers: { 'x-key': 'a' } }));
    expect(await verdict(fetch('/it', { headers: { 'x-key': 'b' } }))).to.equal('HIT');
    expect((await fetch('/it')).status).to.equal(401);
  });

  it('repeats the body and its headers as they were', async () => {
    const value = { list: ['é'] };
    const handler = ({ res }) => (res.setHeader('x-total', 1), value);
    const { fetch } = await start({ appends: [cachedModule(handler, { keepHeaders: ['x-total'] })] });
    await verdict(fetch('/it'));
    value.list.push('later');
    const hit = await fetch('/it');
    expect(await hit.json()).to.eql({ list: ['é'] });
    expect(Object.fromEntries(hit.headers)).to.include({
      'x-total': '1',
      'content-type': 'application/json; charset=utf-8',
    });
  });

  const unfit = {
    'an error': () => Promise.reject(new HttpError(503)),
    'another status': ({ res }) => (res.setStatus(404), 'none'),
    'a stream': () => Readable.from(['a']),
    'a web Response': () => new Response('a'),
    'a cookie': ({ res }) => (res.setCookie('session', 'a'), 'a'),
    'a private answer': ({ res }) => (res.setHeader('cache-control', 'Private'), 'a'),
    'what was sent already': ({ res }) => (res.send('a'), 'b'),
  };
  for (const [name, handler] of Object.entries(unfit)) {
    it(`does not store ${name}`, async () => {
      const { fetch } = await start({ appends: [cachedModule(handler)] });
      expect([await verdict(fetch('/it')), await verdict(fetch('/it'))]).to.eql(['MISS', 'MISS']);
    });
  }

  it("expires an answer after its module's TTL", async () => {
    const now = sinon.stub(performance, 'now').returns(1000);
    const { fetch } = await start({ appends: [cachedModule(() => 'a', {}, { cache: { ttlSeconds: 5 } })] });
    await verdict(fetch('/it'));
    now.returns(5900);
    expect((await fetch('/it')).headers.get('age')).to.equal('4');
    now.returns(6100);
    expect(await verdict(fetch('/it'))).to.equal('MISS');
  });

  it('stays within its entries and its bytes', async () => {
    const { fetch } = await start({
      imports: [CacheModule.withParams({ maxEntries: 2, maxBytes: 1000 })],
      appends: [cachedModule((ctx) => 'a'.repeat(Number(ctx.queryParams.n)))],
    });
    const verdicts = [];
    for (const n of [1, 2, 3, 3, 1, 1000, 1000]) verdicts.push(await verdict(fetch(`/it?n=${n}`)));
    expect(verdicts).to.eql(['MISS', 'MISS', 'MISS', 'HIT', 'MISS', 'MISS', 'MISS']);
  });

  it('takes its limits from a factory', async () => {
    class Config {
      cacheSize = 1;
    }
    const useFactory = async (config) => ({ maxEntries: config.cacheSize });
    const { fetch } = await start({
      imports: [CacheModule.withParams({ useFactory, deps: [Config] })],
      providersPerApp: [Config],
      appends: [cachedModule(() => 'a')],
    });
    const verdicts = [];
    for (const n of [1, 1, 2, 1]) verdicts.push(await verdict(fetch(`/it?n=${n}`)));
    expect(verdicts).to.eql(['MISS', 'HIT', 'MISS', 'MISS']);
  });

  it('names an unknown option, and where it stands', async () => {
    for (const [metadata, owner] of [
      [{ appends: [cachedModule(String, { ttl: 5 })] }, '@cached() on GET /it'],
      [{ appends: [cachedModule(String, {}, { cache: { ttl: 5 } })] }, 'The `cache` of CachedModule'],
      [{ imports: [CacheModule.withParams({ useFactory: () => ({ ttl: 5 }) })] }, 'CacheModule'],
    ]) {
      await rejectsWith(start(metadata), 'CACHE_INVALID_OPTION', owner, 'no option `ttl`');
    }
  });

  it('drops an answer that was being made when the cache was cleared', async () => {
    const { app, fetch } = await start({ appends: [cachedModule(() => (app.get(ResponseCache).clear(), 'stale'))] });
    expect([await verdict(fetch('/it')), await verdict(fetch('/it'))]).to.eql(['MISS', 'MISS']);
  });

  it("comes and goes live, and never serves a removed module's answer", async () => {
    const { app, fetch } = await start({});
    const modules = app.get(ModuleManager);
    await modules.add({ id: 'old', module: cachedModule(() => 'old'), path: '' });
    expect([await verdict(fetch('/it')), await verdict(fetch('/it'))]).to.eql(['MISS', 'HIT']);
    await modules.change((tx) => {
      tx.remove('old');
      tx.add({ id: 'new', module: cachedModule(() => 'new'), path: '' });
    });
    expect(await (await fetch('/it')).text()).to.equal('new');
    await modules.remove('new');
    expect((await fetch('/it')).status).to.equal(404);
  });

  const mistakes = {
    CACHE_NOT_GET: cachedModule(String, {}, {}, 'POST'),
    CACHE_INVALID_OPTION: cachedModule(String, { ttlSeconds: 0 }),
    CACHE_UNGUARDED_PURGE: cachedModule(String, {}, { extensionsMeta: { responseCache: { purgePath: 'cache' } } }),
    MISSING_EXTENSION: cachedModule(String, {}, { imports: [] }),
  };
  for (const [code, module] of Object.entries(mistakes)) {
    it(`stops start-up with ${code}`, async () => {
      expect(await start({ appends: [module] }).catch((error) => error)).to.include({ code });
    });
  }
});
