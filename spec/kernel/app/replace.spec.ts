import { expect } from 'chai';
import { InjectionToken, ModuleManager } from 'mortise';
import { controller, guard, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start as serve } from '../../support/http.js';
import { feature, settle, start } from '../extensions/fixtures.js';

const VALUE = new InjectionToken<string>('VALUE');

function offering(name: string, metadata = {}) {
  return feature(name, { providersPerMod: [{ token: VALUE, useValue: name }], exports: [VALUE], ...metadata });
}

function page(name: string, metadata = {}) {
  @controller()
  class PageController {
    @route('GET', 'page')
    get() {
      return name;
    }
  }
  return feature(name, { controllers: [PageController], ...metadata });
}

async function running(metadata) {
  const app = await start(metadata);
  const modules = app.get(ModuleManager);
  return { app, modules, listed: () => modules.list().map(({ name, id }) => (id ? `${name}:${id}` : name)) };
}

for (const stopFirst of [false, true]) {
  describe(`replacing a module, with stopFirst ${stopFirst}`, () => {
    const options = { stopFirst };
    const [Old, New, Newer] = ['Old', 'New', 'Newer'].map((name) => offering(name));

    it('keeps its parent, its position among multi providers and its id, as one entry of the history', async () => {
      const item = (name) => feature(name, { providersPerApp: [{ token: VALUE, useValue: name, multi: true }] });
      const Parent = feature('Parent', { imports: [item('A'), { id: 'b', module: item('B') }, item('C')] });
      const { app, modules, listed } = await running({ imports: [Parent, item('D')] });

      await modules.replace('b', item('B2'), options);
      expect(app.get(VALUE)).to.eql(['A', 'B2', 'C', 'D']);
      expect(listed()).to.eql(['A', 'B2:b', 'C', 'Parent', 'D', 'AppModule']);
      expect(modules.historyLength).to.equal(1);
      await modules.rollback();
      expect([app.get(VALUE), modules.historyLength]).to.eql([['A', 'B', 'C', 'D'], 0]);
    });

    it('keeps the path and guards that the new entry leaves out, and takes those that it gives', async () => {
      @guard()
      class Closed {
        canActivate = () => false;
      }
      const server = await serve({ imports: [{ id: 'blog', module: page('One'), path: 'blog', guards: [Closed] }] });
      const modules = server.app.get(ModuleManager);
      const refusal = (await server.fetch('/blog/page')).status;
      expect(refusal).to.be.oneOf([401, 403]);

      await modules.replace('blog', { module: page('Two'), guards: undefined }, options);
      expect((await server.fetch('/blog/page')).status).to.equal(refusal);
      await modules.replace('blog', { module: page('Three'), guards: [] }, options);
      expect(await (await server.fetch('/blog/page')).text()).to.equal('Three');
      await modules.replace('blog', { module: page('Four'), path: 'news' }, options);
      expect(await (await server.fetch('/news/page')).text()).to.equal('Four');
      expect((await server.fetch('/blog/page')).status).to.equal(404);
    });

    it('replaces a module at each of its mounts with one instance, which keeps the id of the old class', async () => {
      const One = page('One', { id: 'blog' });
      const server = await serve({ imports: [{ module: One, path: 'a' }], appends: [One] });
      const modules = server.app.get(ModuleManager);
      for (const name of ['Two', 'Three']) {
        let built = 0;
        const providersPerMod = [{ token: VALUE, useFactory: () => ++built }];
        await modules.replace('blog', { module: page(name), providersPerMod }, options);
        const texts = await Promise.all(['/a/page', '/page'].map(async (path) => (await server.fetch(path)).text()));
        expect([...texts, built]).to.eql([name, name, 1]);
      }
    });

    it('takes the id that the new entry or its class gives, and none of the old settings', async () => {
      const providersPerMod = [{ token: VALUE, useValue: 'setting' }];
      const { app, modules, listed } = await running({ imports: [{ id: 'a', module: Old, providersPerMod }] });
      await modules.replace('a', { id: 'b', module: New }, options);
      expect([app.get(VALUE), listed()[0]]).to.eql(['New', 'New:b']);

      const other = await running({ imports: [offering('First', { id: 'first' })] });
      await other.modules.replace('first', offering('Second', { id: 'second' }), options);
      expect(other.listed()[0]).to.equal('Second:second');
    });

    it('is passed on by a re-export of the old class, which no longer names it in a change', async () => {
      const { app, modules } = await running({ imports: [feature('Shared', { imports: [Old], exports: [Old] })] });
      await modules.replace(Old, New, options);
      await modules.replace(New, Newer, options);
      expect(app.get(VALUE)).to.equal('Newer');
      await rejectsWith(modules.remove(Old), 'UNKNOWN_MODULE');
    });

    for (const level of ['Mod', 'App']) {
      it(`wins the collisions at ${level} that the old class won`, async () => {
        const make = (name) =>
          feature(name, { [`providersPer${level}`]: [{ token: VALUE, useValue: name }], exports: [VALUE] });
        const Winner = make('Winner');
        const { app, modules } = await running({
          imports: [Winner, make('Rival')],
          [`resolvedCollisionsPer${level}`]: [[VALUE, Winner]],
        });
        // While the winner is stopped, nothing collides.
        const warnings = [];
        app.events.on('warning', ({ code }) => warnings.push(code));
        await modules.replace(Winner, make('Next'), options);
        expect([app.get(VALUE), warnings]).to.eql(['Next', stopFirst ? ['NOTHING_TO_SETTLE'] : []]);
      });
    }

    it('refuses a mistaken call before anything changes', async () => {
      const Twin = feature('Twin', {});
      const twins = ['x', 'y'].map((useValue) => ({ module: Twin, providersPerMod: [{ token: VALUE, useValue }] }));
      const { app, modules } = await running({ id: 'root', imports: [Old, ...twins] });
      const { live } = app;

      await rejectsWith(modules.replace('nope', New, options), 'UNKNOWN_MODULE');
      await rejectsWith(modules.replace('root', New, options), 'ROOT_REMOVED');
      await rejectsWith(modules.replace(Twin, New, options), 'AMBIGUOUS_MODULE');
      await rejectsWith(modules.replace(Old, class {}, options), 'NOT_A_MODULE');
      await rejectsWith(modules.replace(Old, undefined, options), 'UNDEFINED_CLASS');
      await rejectsWith(modules.replace(Old, { id: 'root', module: New }, options), 'DUPLICATE_MODULE_ID');
      await rejectsWith(modules.replace(Old, { module: New, path: 'a' }, options), 'UNKNOWN_MODULE_KEY');
      expect(app.live).to.equal(live);
    });
  });
}

describe('replacing in a transaction', () => {
  it('is one change with the other steps, which rebuilds dependants and keeps the rest', async () => {
    class Bystander {}
    const GREETING = new InjectionToken('GREETING');
    const { app, modules } = await running({
      imports: [{ id: 'value', module: offering('Old') }],
      providersPerMod: [Bystander, { token: GREETING, useFactory: (value) => `Hello, ${value}`, deps: [VALUE] }],
    });
    const bystander = app.get(Bystander);
    const changes = [];
    app.events.on('change', (change) => changes.push(change));

    await modules.change((tx) => {
      tx.replace('value', offering('New'));
      tx.add(feature('Extra', {}), { to: 'value' });
    });
    expect(changes).to.eql([{ added: ['Extra', 'New (value)'], removed: ['Old (value)'], isRollback: false }]);
    expect(app.get(GREETING)).to.equal('Hello, New');
    expect(app.get(Bystander)).to.equal(bystander);
  });
});

describe('settled()', () => {
  function holding(onDispose: () => unknown) {
    return feature('Holder', { providersPerMod: [{ token: VALUE, useFactory: () => ({ onDispose }) }] });
  }

  it('waits for a change that is still queued, for work in flight and for disposal', async () => {
    const events = [];
    const Holder = holding(() => settle().then(() => events.push('disposed')));
    const { app, modules } = await running({ imports: [Holder] });
    const { live } = app;
    live.enter();
    const removed = modules.remove(Holder);
    const settled = modules.settled().then(() => events.push('settled'));

    await removed;
    await settle();
    events.push('left');
    live.leave();
    await settled;
    expect(events).to.eql(['left', 'disposed', 'settled']);
  });

  it('lets a provider of a later change wait for what an earlier one removed', async () => {
    const events = [];
    const Holder = holding(async () => {
      for (let turn = 0; turn < 5; turn++) await settle();
      events.push('disposed');
    });
    const { modules } = await running({ imports: [Holder] });
    const useFactory = () => modules.settled().then(() => events.push('built'));
    await modules.remove(Holder);
    await modules.add(feature('Next', { providersPerMod: [{ token: VALUE, useFactory }] }));
    expect(events).to.eql(['disposed', 'built']);
  });

  it('resolves after a change or a disposal that failed, and after closing', async () => {
    const Holder = holding(() => Promise.reject(new Error('Stuck')));
    const { app, modules } = await running({ imports: [Holder] });
    const failures = [];
    app.events.on('failure', (error) => failures.push(String(error)));
    modules.remove('nope').catch(() => {});
    void modules.remove(Holder);
    await modules.settled();
    await app.close();
    await modules.settled();
    expect(failures).to.eql(['Error: Stuck']);
  });
});
