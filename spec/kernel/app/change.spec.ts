import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { forwardRef, InjectionToken, ModuleManager } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, settle, start } from '../extensions/fixtures.js';

async function launch(metadata = {}, options?) {
  const app = await start(metadata, options);
  const modules = app.get(ModuleManager);
  return { app, modules, names: () => modules.list().map(({ name }) => name) };
}

/** A provider that records its life in `events`. */
function tracked(name, events, deps = [], onDispose = (): unknown => undefined) {
  const useFactory = () => ({
    onInit: () => void events.push(`init ${name}`),
    onDispose: async () => {
      await onDispose();
      events.push(`dispose ${name}`);
    },
  });
  return { token: new InjectionToken(name), useFactory, deps };
}

const exporting = (name, provider, metadata = {}) =>
  feature(name, { providersPerMod: [provider], exports: [provider.token], ...metadata });

describe('changing modules', () => {
  const [A, B, C] = ['A', 'B', 'C'].map((name) => feature(name, {}));

  it('adds, lists, and removes by id or class', async () => {
    const { modules, names } = await launch({ imports: [A] });
    await modules.add({ id: 'b', module: B });
    expect(modules.list()[1]).to.eql({ id: 'b', name: 'B', type: B });
    await modules.remove(A);
    expect(names()).to.eql(['B', 'AppModule']);
    await modules.remove('b');
    expect(names()).to.eql(['AppModule']);
  });

  it('adds to another module, which forgets that once it leaves', async () => {
    const { modules, names } = await launch({ imports: [{ id: 'a', module: A }] });
    await modules.add(B, { to: 'a' });
    await modules.add(C, { to: B });
    expect(names()).to.eql(['C', 'B', 'A', 'AppModule']);
    await modules.remove('a');
    await modules.add(A);
    expect(names()).to.eql(['A', 'AppModule']);
  });

  it('appends a module without importing from it', async () => {
    const events = [];
    const pool = tracked('pool', events);
    const { app, modules } = await launch();
    await modules.add(exporting('Db', pool), { append: true });
    expect(events).to.eql(['init pool']);
    expect(app.get(pool.token, { optional: true })).to.equal(undefined);
  });

  it('makes several steps as one change, or none of them', async () => {
    const { modules, names } = await launch({ imports: [A] });
    const swap = (last) => modules.change((tx) => [tx.add(B), tx.remove(last)]);
    await rejectsWith(swap(C), 'UNKNOWN_MODULE');
    expect(names()).to.eql(['A', 'AppModule']);
    await swap(A);
    await modules.change(() => {});
    expect([names(), modules.historyLength]).to.eql([['B', 'AppModule'], 1]);
  });

  it('keeps no trace of a step whose error was caught', async () => {
    const { modules, names } = await launch();
    await modules.change((tx) => {
      tx.add(A);
      expect(() => tx.add(feature('Broken', { imports: [class Plain {}] }))).to.throw('NOT_A_MODULE');
    });
    await modules.add(B, { to: A });
    expect(names()).to.eql(['B', 'A', 'AppModule']);
  });

  it('runs changes in the order asked, past one that fails', async () => {
    const { modules, names } = await launch();
    const slow = modules.change((tx) => settle().then(() => tx.add(A)));
    const all = await Promise.allSettled([slow, modules.remove(C), modules.add(B, { to: A }), modules.add(C)]);
    expect(all.map(({ status }) => status)).to.eql(['fulfilled', 'rejected', 'fulfilled', 'fulfilled']);
    expect(names()).to.eql(['B', 'A', 'C', 'AppModule']);
  });

  for (const historyLimit of [0, 2, undefined]) {
    const depth = historyLimit ?? 10;
    it(`rolls back ${depth} times with a historyLimit of ${historyLimit}`, async () => {
      const { modules, names } = await launch({}, { historyLimit });
      for (let i = 0; i < 12; i++) await modules.add(feature(`M${i}`, {}));
      const all = names();
      expect(modules.historyLength).to.equal(depth);
      for (let i = 0; i < depth; i++) await modules.rollback();
      await rejectsWith(modules.rollback(), 'NO_HISTORY', 'historyLimit');
      expect(names()).to.eql([...all.slice(0, 12 - depth), 'AppModule']);
    });
  }

  it('keeps the history when a rollback fails', async () => {
    let broken = false;
    const Flaky = feature('Flaky', { extensions: [extension('E', () => broken && Promise.reject(new Error('Down')))] });
    const { app, modules, names } = await launch({ imports: [Flaky] });
    app.events.on('warning', () => {});
    await modules.remove(Flaky);
    broken = true;
    expect(await modules.rollback().catch(String)).to.equal('Error: Down');
    broken = false;
    await modules.rollback();
    expect(names()).to.eql(['Flaky', 'AppModule']);
  });

  it('holds no instances in the history, and builds anew on rollback', async () => {
    const events = [];
    const pool = tracked('pool', events);
    const Db = exporting('Db', pool);
    const { app, modules } = await launch();
    await modules.add(Db);
    const instance = new WeakRef(app.get(pool.token));
    await modules.remove(Db);
    await settle();
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    expect(instance.deref()).to.equal(undefined);
    await modules.rollback();
    expect(events).to.eql(['init pool', 'dispose pool', 'init pool']);
  });

  it('keeps instances while their module stays, whatever it imports', async () => {
    const events = [];
    const Db = feature('Db', { providersPerApp: [tracked('app', events)], providersPerMod: [tracked('mod', events)] });
    const lazy = tracked('lazy', events);
    const { modules } = await launch({ imports: [Db, forwardRef(() => ({ module: B, providersPerMod: [lazy] }))] });
    await modules.add(A, { to: Db });
    await modules.rollback();
    expect(events).to.eql(['init app', 'init mod', 'init lazy']);
  });

  it('keeps instances through failed changes, and takes none from a generation that is only draining', async () => {
    const events = [];
    const Db = feature('Db', { providersPerMod: [tracked('db', events)] });
    const Late = extension('Late', (ctx) => ctx.onCommit(() => Promise.reject(new Error('Late'))));
    const { app, modules } = await launch({ imports: [Db] });
    const first = app.live;
    first.enter();
    for (const next of [A, B]) {
      const [failed] = await Promise.allSettled([modules.add(feature('Bad', { extensions: [Late] }))]);
      expect(failed.status).to.equal('rejected');
      await modules.add(next);
    }
    expect(events).to.eql(['init db']);

    await modules.remove(Db);
    await modules.add(Db);
    first.leave();
    await settle();
    expect(events).to.eql(['init db', 'init db', 'dispose db']);
  });

  it('rebuilds what depends on a replaced provider, and nothing else', async () => {
    const events = [];
    const v1 = tracked('v1', events);
    const v2 = { ...tracked('v2', events), token: v1.token };
    const { modules } = await launch({
      imports: [exporting('V1', v1, { id: 'v1' })],
      providersPerMod: [tracked('user', events, [v1.token]), tracked('other', events)],
    });
    events.length = 0;
    await modules.change((tx) => [tx.remove('v1'), tx.add(exporting('V2', v2))]);
    await settle();
    expect(events).to.eql(['init v2', 'init user', 'dispose user', 'dispose v1']);
  });

  it('keeps apart the instances of one multi provider that is listed several times', async () => {
    const token = new InjectionToken<object[]>('ITEMS');
    const item = { token, useFactory: () => ({}), multi: true };
    const { app, modules } = await launch({ providersPerMod: [item, item] });
    const own = app.get(token);
    await modules.add(exporting('Lender', item));
    expect(app.get(token).map((instance) => own.indexOf(instance))).to.eql([-1, 0, 1]);
  });

  it('lets a new extension replace what a kept provider needs, unless it has been built upon', async () => {
    const events = [];
    const base = tracked('base', events);
    const kept = tracked('kept', events, [base.token]);
    const user = tracked('user', events, [kept.token]);
    const replacing = (...asked) => {
      const init = async ({ root, module }) => {
        for (const token of asked) await module.get(token);
        root.addProvider('App', { ...tracked('other', events), token: base.token });
      };
      return feature('Replacing', { providersPerMod: [user], extensions: [extension('Replace', init)] });
    };
    const { modules } = await launch({ providersPerApp: [base, kept] });
    await rejectsWith(modules.add(replacing(user.token)), 'LATE_PROVIDER', 'kept in AppModule is already built');
    events.length = 0;
    await modules.add(replacing());
    await settle();
    expect(events).to.eql(['init other', 'init kept', 'init user', 'dispose kept', 'dispose base']);
  });

  it('keeps an instance apart from that of the overridden provider whose dependencies an extension reads', async () => {
    const pool = tracked('pool', []);
    const Reader = extension('Reader', ({ modules }) => modules.map((m) => m.providers.map((p) => p.dependencies)));
    const imports = ['One', 'Two'].map((name) => feature(name, { providersPerApp: [pool] }));
    const { app, modules } = await launch({ imports, extensions: [Reader] });
    const before = app.get(pool.token);
    await modules.add(A);
    expect(app.get(pool.token)).to.equal(before);
  });

  it('lets a new extension add a provider after finding it missing, though another module keeps its own', async () => {
    const events = [];
    const config = tracked('config', events);
    const user = tracked('user', events, [config.token]);
    const Mender = extension('Mender', ({ module }) =>
      module.get(user.token).catch(() => module.addProvider('Mod', config)),
    );
    const { modules } = await launch({ providersPerMod: [config] });
    await modules.add(feature('Plug', { providersPerMod: [user], extensions: [Mender] }));
    expect(events).to.eql(['init config', 'init config', 'init user']);
  });

  it('gives no live instance to an `init` that goes on after its deadline', async () => {
    const db = tracked('db', []);
    let root;
    const Stuck = extension('Stuck', (ctx) => new Promise(() => (root = ctx.root)));
    const { modules } = await launch({ providersPerApp: [db] }, { hookTimeoutMs: 5 });
    await rejectsWith(modules.add(feature('Slow', { extensions: [Stuck] })), 'HOOK_TIMEOUT');
    await rejectsWith(root.get(db.token), 'HOOK_TIMEOUT');
  });

  it('keeps a dependency open until a dependant that an earlier change removed has closed', async () => {
    const events = [];
    let finish;
    const pool = tracked('pool', events);
    const Db = exporting('Db', pool);
    const flushed = new Promise((resolve) => (finish = resolve));
    const Queue = exporting(
      'Queue',
      tracked('queue', events, [pool.token], () => flushed),
      { imports: [Db] },
    );
    const { app, modules } = await launch({ imports: [Db, Queue] });
    await modules.remove(Queue);
    await modules.remove(Db);
    finish();
    await app.close();
    expect(events.slice(2)).to.eql(['dispose queue', 'dispose pool']);
  });

  it('disposes at the deadline when work in flight never ends', async () => {
    const events = [];
    const Db = exporting('Db', tracked('pool', events));
    const { app, modules } = await launch({ imports: [Db] }, { drainTimeoutMs: 5 });
    app.live.enter();
    await modules.remove(Db);
    while (events.length < 2) await settle();
    expect(events).to.eql(['init pool', 'dispose pool']);
  });

  it('reports a throwing onDispose, and runs the others', async () => {
    const events = [];
    const bad = tracked('bad', [], [], () => Promise.reject(new Error('Stuck')));
    const Db = feature('Db', { providersPerMod: [tracked('pool', events), bad] });
    const { app, modules } = await launch({ imports: [Db] });
    app.events.on('failure', (error) => events.push(String(error)));
    await modules.remove(Db);
    await settle();
    expect(events).to.eql(['init pool', 'Error: Stuck', 'dispose pool']);
  });

  it('commits the new generation before retiring the old, and only disposes an abandoned one', async () => {
    const events = [];
    let count = 0;
    const Hooks = extension('Hooks', (ctx) => {
      const n = ++count;
      for (const hook of ['onCommit', 'onRetire', 'onDispose']) ctx[hook](() => events.push(`${hook} ${n}`));
    });
    const { modules } = await launch({ extensions: [Hooks] });
    const Late = extension('Late', (ctx) => ctx.onCommit(() => Promise.reject(new Error('Late'))));
    await modules.add(A);
    await settle();
    expect(events.splice(0)).to.eql(['onCommit 1', 'onCommit 2', 'onRetire 1', 'onDispose 1']);

    const other = await launch({ imports: [feature('First', { extensions: [Hooks] })] });
    expect(await other.modules.add(feature('Last', { extensions: [Late] })).catch(String)).to.equal('Error: Late');
    expect(events).to.eql(['onCommit 3', 'onCommit 4', 'onDispose 4']);
  });

  it('calls off a change under way on close, and refuses those queued and later', async () => {
    const { app, modules } = await launch();
    const Hung = feature('Hung', { extensions: [extension('E', () => new Promise(() => {}))] });
    const refused = [Hung, A].map((module) => rejectsWith(modules.add(module), 'APPLICATION_CLOSED'));
    await settle();
    await Promise.all([app.close(), ...refused]);
    await rejectsWith(modules.add(B), 'APPLICATION_CLOSED');
    await rejectsWith(modules.rollback(), 'APPLICATION_CLOSED');
  });

  it('refuses a change from inside start-up', async () => {
    const eager = { token: new InjectionToken('eager'), useFactory: (m) => m.add(A), deps: [ModuleManager] };
    await rejectsWith(start({ providersPerApp: [eager] }), 'CHANGE_INSIDE_CHANGE');
  });

  it('refuses a step after its change has ended', async () => {
    const { modules } = await launch();
    let kept;
    await modules.change((tx) => void (kept = tx));
    expect(() => kept.add(A)).to.throw('CHANGE_ENDED');
  });
});
