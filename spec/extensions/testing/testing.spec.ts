import { expect } from 'chai';
import { featureModule, inject, injectable, InjectionToken, ModuleManager, Providers, rootModule } from 'mortise';
import { Logger } from 'mortise/logger';
import { controller, guard, HTTP_INTERCEPTORS, RequestContext, route } from 'mortise/rest';
import { createTestApp } from 'mortise/testing';
import sinon from 'sinon';
import supertest from 'supertest';
import { rejectsWith } from '../../support/errors.js';
import { RecordingLogger, restRoot } from '../../support/http.js';

const WORD = new InjectionToken<string>('WORD');
const ITEMS = new InjectionToken<string[]>('ITEMS');
const word = (useValue, more = {}) => ({ token: WORD, useValue, ...more });
const item = (useValue, more = {}) => ({ token: ITEMS, useValue, multi: true, ...more });
const neverBuilt = { token: WORD, useFactory: () => expect.fail('The replaced provider was built.') };

function feature(metadata) {
  @featureModule(metadata)
  class Feature {}
  return Feature;
}

function root(metadata) {
  @rootModule(metadata)
  class Root {}
  return Root;
}

function wordController(metadata = {}, guards = []) {
  @controller(metadata)
  class WordController {
    @route('GET', 'word', guards)
    read(@inject(WORD) value: string) {
      return value;
    }
  }
  return WordController;
}

@guard()
class Closed {
  canActivate() {
    return false;
  }
}

describe('mortise/testing', () => {
  const apps = [];
  afterEach(() => Promise.all(apps.splice(0).map((app) => app.close())));

  async function create(type, options?) {
    const app = await createTestApp(type, options);
    apps.push(app);
    return app;
  }
  const rest = (metadata) =>
    restRoot({
      ...metadata,
      providersPerApp: [{ token: Logger, useValue: new RecordingLogger() }, ...(metadata.providersPerApp ?? [])],
    });
  const text = async (app, path = '/word') => (await app.fetch(path)).text();

  describe('providers', () => {
    for (const level of ['App', 'Mod', 'Rou', 'Req']) {
      it(`replaces a private one at ${level} without building it`, async () => {
        const Feature = feature({ controllers: [wordController()], [`providersPer${level}`]: [neverBuilt] });
        const app = await create(rest({ appends: [Feature] }), { providers: new Providers().useValue(WORD, 'fake') });
        expect(await text(app)).to.equal('fake');
      });
    }

    it('replaces those of a controller and of an entry, each in the module that is named', async () => {
      const A = feature({ controllers: [wordController({ providersPerReq: [neverBuilt] })] });
      const B = feature({ controllers: [wordController()] });
      const C = feature({ controllers: [wordController()], providersPerMod: [word('real')] });
      const imports = [
        { module: A, path: 'a', id: 'a' },
        { module: B, path: 'b', providersPerMod: [neverBuilt] },
        { module: C, path: 'c' },
      ];
      const app = await create(rest({ imports }), { providers: [word('A', { in: 'a' }), word('B', { in: B })] });
      expect(await Promise.all(['a', 'b', 'c'].map((at) => text(app, `${at}/word`)))).to.eql(['A', 'B', 'real']);
    });

    it('prefers a replacement for one module to one for all, and reaches private providers', async () => {
      const [A, B] = [1, 2].map(() => feature({ providersPerMod: [neverBuilt] }));
      const app = await create(root({ imports: [A, B] }), { providers: [word('A', { in: A }), word('all')] });
      expect([await app.getIn(A, WORD), await app.getIn(B, WORD)]).to.eql(['A', 'all']);
      await rejectsWith(app.getIn('absent', WORD), 'UNKNOWN_MODULE', "'absent'");
    });

    it('replaces one that an extension adds', async () => {
      class Adding {
        init(ctx) {
          ctx.root.addProvider('App', neverBuilt);
        }
      }
      const app = await create(root({ extensions: [Adding] }), { providers: [word('fake')] });
      expect(app.get(WORD)).to.equal('fake');
    });

    it('builds a replacement at the level of the original, from the dependencies of its home', async () => {
      const app = await create(rest({ controllers: [wordController()], providersPerReq: [neverBuilt] }), {
        providers: [{ token: WORD, useFactory: (ctx) => ctx.queryParams.say, deps: [RequestContext] }],
      });
      expect([await text(app, '/word?say=a'), await text(app, '/word?say=b')]).to.eql(['a', 'b']);
    });

    it('leaves a replaced default overruled', async () => {
      const Default = feature({ providersPerApp: [word('default', { fallback: true })] });
      const type = root({ imports: [Default, feature({ providersPerApp: [word('chosen')] })] });
      const app = await create(type, { providers: [word('fake', { in: Default })] });
      expect(app.get(WORD)).to.equal('chosen');
    });

    it('replaces all items of a multi token, however they are spread, or those of one module', async () => {
      const Feature = feature({ providersPerMod: [item('b'), item('c')], exports: [ITEMS] });
      const type = root({ imports: [Feature], providersPerApp: [item('a')], providersPerMod: [item('d')] });
      expect((await create(type, { providers: [item('x'), item('y')] })).get(ITEMS)).to.eql(['x', 'y']);
      expect((await create(type, { providers: [item('x', { in: Feature })] })).get(ITEMS)).to.eql(['a', 'x', 'd']);
    });

    it('replaces one item of a multi token by its class', async () => {
      const [Outer, Inner, Fake] = ['outer', 'inner', 'fake'].map(
        (name) =>
          class {
            intercept = async (next) => `${name} ${await next.handle()}`;
          },
      );
      const interceptor = (useClass) => ({ token: HTTP_INTERCEPTORS, useClass, multi: true });
      const providersPerMod = [word('word'), interceptor(Outer), interceptor(Inner)];
      const app = await create(rest({ controllers: [wordController()], providersPerMod }), {
        providers: [{ ...interceptor(Fake), insteadOf: Outer }],
      });
      expect(await text(app)).to.equal('fake inner word');
    });
  });

  describe('guards', () => {
    const guarded = (guards) => rest({ controllers: [wordController({}, guards)], providersPerApp: [word('in')] });

    @injectable()
    class Injecting {
      constructor(@inject(WORD) private value: string) {}
      canActivate() {
        return this.value === 'in';
      }
    }

    for (const [kind, standIn, status] of [
      ['a class', Injecting, 200],
      ['an object', { canActivate: () => 402 }, 402],
      ['a function', async () => true, 200],
      ['true', true, 200],
      ['a status', 403, 403],
    ]) {
      it(`replaces one by ${kind}`, async () => {
        const app = await create(guarded([Closed]), { guards: [[Closed, standIn]] });
        expect((await app.fetch('/word')).status).to.equal(status);
      });
    }

    it('gives a stand-in the request and the parameters, in this application alone', async () => {
      const type = guarded([[Closed, 'admin']]);
      const stub = sinon.stub().returns(true);
      const [replaced, real] = [await create(type, { guards: [[Closed, stub]] }), await create(type)];
      expect([(await replaced.fetch('/word')).status, (await real.fetch('/word')).status]).to.eql([200, 401]);
      expect(stub.args.map(([ctx, params]) => [ctx.path, params])).to.eql([['/word', ['admin']]]);
    });
  });

  describe('modules', () => {
    const Real = feature({ id: 'real', providersPerMod: [neverBuilt], exports: [WORD] });
    const Fake = feature({ providersPerMod: [word('fake')], exports: [WORD] });

    it('keeps the path and guards of the entry, and drops its settings', async () => {
      const Serving = feature({ controllers: [wordController()], providersPerMod: [word('fake')] });
      const type = rest({ imports: [{ module: Real, path: 'at', guards: [Closed], providersPerMod: [neverBuilt] }] });
      const modules = [[Real, Serving]];
      expect((await (await create(type, { modules })).fetch('/at/word')).status).to.equal(401);
      expect(await text(await create(type, { modules, guards: [[Closed, true]] }), '/at/word')).to.equal('fake');
    });

    it('keeps re-exports, by class and by entry', async () => {
      for (const entry of [Real, { module: Real, providersPerMod: [neverBuilt] }]) {
        const type = root({ imports: [feature({ imports: [entry], exports: [entry] })] });
        expect((await create(type, { modules: [[Real, Fake]] })).get(WORD)).to.equal('fake');
      }
    });

    it('keeps the name of the original for collisions and for changes', async () => {
      const Rival = feature({ providersPerMod: [word('rival')], exports: [WORD] });
      const type = root({ imports: [Real, Rival], resolvedCollisionsPerMod: [[WORD, Real]] });
      expect((await create(type, { modules: [[Real, Fake]] })).get(WORD)).to.equal('fake');
      const app = await create(root({ imports: [Real] }), { modules: [[Real, Fake]] });
      await app.get(ModuleManager).remove('real');
      expect(app.get(ModuleManager).list()).to.have.length(1);
    });

    it('gives a module other settings', async () => {
      const type = root({ imports: [{ module: Fake, providersPerMod: [neverBuilt] }] });
      const app = await create(type, { modules: [[Fake, { module: Fake, providersPerMod: [word('set')] }]] });
      expect(app.get(WORD)).to.equal('set');
    });

    it('keeps replacements and their instances through changes and a rollback', async () => {
      class Store {}
      class FakeStore {}
      const Plugin = feature({});
      const app = await create(root({ imports: [{ module: Plugin, id: 'plugin' }] }), {
        providers: [{ token: Store, useClass: FakeStore }],
        modules: [
          [Plugin, { module: Plugin, providersPerMod: [Store], exports: [Store] }],
          [Real, Fake, { optional: true }],
        ],
      });
      const store = app.get(Store);
      await app.get(ModuleManager).add(Real);
      await app.get(ModuleManager).remove(Real);
      await app.get(ModuleManager).rollback();
      expect(app.get(WORD)).to.equal('fake');
      expect(app.get(Store)).to.equal(store).and.be.instanceOf(FakeStore);
    });
  });

  describe('mistakes', () => {
    it('names every replacement that matches nothing, before the real providers are built', async () => {
      class Unused {}
      const creating = createTestApp(root({ providersPerApp: [neverBuilt] }), {
        providers: [word('fake', { in: 'other' }), item('x')],
        guards: [[Closed, true]],
        modules: [[Unused, feature({})]],
      });
      const texts = ["no WORD in 'other'", 'has WORD in Root', 'ITEMS', 'Closed', 'Unused'];
      await rejectsWith(creating, 'UNMATCHED_REPLACEMENT', ...texts);
    });

    it('refuses a replacement that is malformed', async () => {
      const type = root({ providersPerApp: [word('a'), item('b')] });
      for (const [options, advice] of [
        [{ providers: [word('x', { multi: true })] }, 'Remove `multi`'],
        [{ providers: [item('x', { multi: false })] }, 'multi: true'],
        [{ providers: [{ provide: WORD, useValue: 'x' }] }, 'no token'],
        [{ guards: [Closed, true] }, 'pairs'],
        [{ guards: [[Closed, 'yes']] }, 'Closed'],
        [{ provider: [] }, 'no option `provider`'],
      ]) {
        await rejectsWith(createTestApp(type, options), 'INVALID_REPLACEMENT', advice);
      }
    });

    it('says that an application without HTTP cannot be called', async () => {
      const app = await create(root({}));
      await rejectsWith(app.fetch('/'), 'NO_HTTP_SERVER', 'Root');
      await rejectsWith(app.listen(), 'NO_HTTP_SERVER', 'Root');
    });
  });

  it('serves supertest on one port, until it is closed', async () => {
    const app = await create(rest({ controllers: [wordController()], providersPerApp: [neverBuilt] }), {
      providers: [word('fake')],
    });
    const origin = await app.listen();
    expect(await app.listen()).to.equal(origin);
    await supertest(origin).get('/word').expect(200, 'fake');
    await app.close();
    expect(await fetch(origin).catch((error) => error.cause.code)).to.equal('ECONNREFUSED');
  });
});
