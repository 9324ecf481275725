import { setImmediate as tick } from 'node:timers/promises';
import { expect } from 'chai';
import sinon from 'sinon';
import { injectable, InjectionToken, ModuleManager, type ModuleMetadata, Providers } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { start as startWith } from '../extensions/fixtures.js';
import { extension, feature, start, TEXT } from './support.js';

const DB = new InjectionToken<unknown>('DB');
const Jobs = feature('JobsModule', {
  defines: {
    levels: [
      { name: 'Queue', within: 'Mod', context: TEXT },
      { name: 'Job', within: 'Queue' },
    ],
  },
});

let log: string[];

function resource(name: string) {
  return { onInit: () => log.push(`init ${name}`), onDispose: () => log.push(`dispose ${name}`) };
}

class Pool {
  onInit() {
    log.push('init pool');
  }

  onDispose() {
    log.push('dispose pool');
  }
}

@injectable()
class Tenants {
  constructor(readonly pool: Pool) {}
}

/** Starts an application, and gives the first generation's plans with a resolver of `DB` in a job. */
async function withJobs(metadata: ModuleMetadata, options = {}) {
  let first;
  const planner = extension((ctx) => {
    const queues = ctx.planScope('Queue');
    const jobs = ctx.planScope('Job', queues);
    first ??= { queues, jobs, get: jobs.resolver(ctx.root, DB) };
  });
  const app = await startWith({ ...metadata, appends: [Jobs], extensions: [planner] }, options);
  return { app, ...first };
}

describe('who owns an instance', () => {
  beforeEach(() => (log = []));

  const pools = {
    class: Pool,
    factory: { token: Pool, useFactory: async () => new Pool() },
    value: { token: Pool, useValue: new Pool() },
  };
  for (const [kind, pool] of Object.entries(pools)) {
    it(`lets a short-lived factory borrow what a ${kind} provider owns, however it reached it`, async () => {
      const { app, jobs, get } = await withJobs({
        providersPerApp: [pool, Tenants],
        providersPerJob: [{ token: DB, useFactory: async (tenants: Tenants) => tenants.pool, deps: [Tenants] }],
      });
      for (const scope of [jobs.open(), jobs.open()]) {
        expect(await get(scope)).to.equal(app.get(Pool));
        await scope.close();
      }
      expect(log).to.eql(kind === 'value' ? [] : ['init pool']);
      await app.close();
      expect(log).to.eql(kind === 'value' ? [] : ['init pool', 'dispose pool']);
    });
  }

  it('lets a factory borrow a short-lived value, and what another application owns', async () => {
    const other = await start({ providersPerApp: [Pool] });
    const { app, jobs, get } = await withJobs({
      providersPerApp: [{ token: new InjectionToken('shared'), useFactory: () => other.get(Pool) }],
      providersPerJob: [
        { token: Pool, useValue: new Pool() },
        Tenants,
        { token: DB, useFactory: (t) => t.pool, deps: [Tenants] },
      ],
    });
    const scope = jobs.open();
    get(scope);
    await scope.close();
    await app.close();
    expect(log).to.eql(['init pool']);
    await other.close();
    expect(log).to.eql(['init pool', 'dispose pool']);
  });

  it("runs the hooks of a factory's own object, though a value provider gives it too", async () => {
    const pool = new Pool();
    const providers = [
      { token: DB, useValue: pool },
      { token: Pool, useFactory: () => pool },
    ];
    for (const providersPerApp of [providers, providers.toReversed()]) {
      await (await start({ providersPerApp })).close();
      expect(log.splice(0)).to.eql(['init pool', 'dispose pool']);
    }
  });

  it('keeps an instance open when a change hands it from one provider to another', async () => {
    const shared = resource('shared');
    const version = (id: string) => feature(id, { id, providersPerMod: [{ token: DB, useFactory: () => shared }] });
    const app = await start({ imports: [version('v1')] });
    await app.get(ModuleManager).change((tx) => [tx.remove('v1'), tx.add(version('v2'))]);
    await tick();
    expect(log).to.eql(['init shared']);
    await app.close();
    expect(log).to.eql(['init shared', 'dispose shared']);
  });

  it('gives a disposed instance to its next taker, and shares one between scopes that overlap', async () => {
    const client = resource('client');
    const { jobs, get } = await withJobs({ providersPerJob: [{ token: DB, useFactory: () => client }] });
    const scopes = [jobs.open(), jobs.open(), jobs.open()];
    scopes.slice(0, 2).forEach(get);
    await scopes[0].close();
    expect(log).to.eql(['init client']);
    await scopes[1].close();
    get(scopes[2]);
    await scopes[2].close();
    expect(log).to.eql(['init client', 'dispose client', 'init client', 'dispose client']);
  });

  it('makes a borrower wait for onInit, and tries it again after a failure', async () => {
    const onInit = sinon.stub().onFirstCall().rejects(new Error('down')).onSecondCall().returns(tick());
    const client = { onInit };
    const { jobs, get } = await withJobs({ providersPerJob: [{ token: DB, useFactory: () => client }] });
    const first = await Promise.allSettled([get(jobs.open()), get(jobs.open())]);
    expect(first.map(({ status }) => status)).to.eql(['rejected', 'rejected']);
    expect(await get(jobs.open())).to.equal(client);
    expect(onInit.callCount).to.equal(2);
  });

  it('finds no hooks on a proxy that answers to every name, or that throws for an unknown one', async () => {
    const called = sinon.spy();
    const proxies = [
      new Proxy({}, { get: () => called }),
      new Proxy(() => {}, { get: () => called, has: () => true }),
      new Proxy({}, { get: (_, name) => expect.fail(`No setting is named ${String(name)}.`) }),
    ];
    for (const proxy of proxies) {
      const PER_APP = new InjectionToken('PER_APP');
      const { app, jobs, get } = await withJobs({
        providersPerApp: [{ token: PER_APP, useFactory: () => proxy }],
        providersPerJob: [{ token: DB, useFactory: () => new Proxy(proxy, {}) }],
      });
      const scope = jobs.open();
      get(scope);
      expect(app.get(PER_APP) === proxy).to.equal(true);
      await scope.close();
      await app.close();
    }
    expect(called.callCount).to.equal(0);
  });

  it('runs the hooks that a proxy really has', async () => {
    const traced = () => new Proxy(resource('traced'), {});
    const lenient = () => new Proxy(resource('lenient'), { get: (target, name) => target[name] ?? (() => {}) });
    const app = await start({
      providersPerApp: [traced, lenient].map((useFactory) => ({ token: DB, useFactory, multi: true })),
    });
    await app.close();
    expect(log).to.eql(['init traced', 'init lenient', 'dispose lenient', 'dispose traced']);
  });

  describe('`dispose` on a factory', () => {
    it('closes what the factory made, in place of onDispose and dependants first', async () => {
      const dispose = async (made) => log.push(`end ${await tick(made.name ?? made)}`);
      const { app, jobs, get } = await withJobs({
        providersPerApp: new Providers().useFactory(Pool, () => Object.assign(new Pool(), { name: 'pool' }), [], {
          dispose,
        }),
        providersPerJob: [{ token: DB, useFactory: async () => 7, deps: [Pool], dispose }],
      });
      await get(jobs.open());
      await app.close();
      expect(log).to.eql(['init pool', 'end 7', 'end pool']);
    });

    it('leaves alone what the factory only borrowed', async () => {
      const dispose = sinon.spy();
      const { jobs, get } = await withJobs({
        providersPerApp: [{ token: Pool, useFactory: () => ({}) }, Tenants],
        providersPerJob: [{ token: DB, useFactory: (tenants) => tenants.pool, deps: [Tenants], dispose }],
      });
      const scope = jobs.open();
      get(scope);
      await scope.close();
      expect(dispose.callCount).to.equal(0);
    });

    it('is refused where nothing would call it, and names itself when it fails', async () => {
      for (const use of [
        { useValue: 1, dispose() {} },
        { useFactory() {}, dispose: true },
      ]) {
        await rejectsWith(start({ providersPerApp: [{ token: DB, ...use }] }), 'INVALID_PROVIDER', '`dispose`', '(DB)');
      }
      const app = await start({
        providersPerApp: [{ token: DB, useFactory: () => 1, dispose: sinon.stub().throws() }],
      });
      app.events.on('failure', (_, during) => log.push(during));
      await app.close();
      expect(log).to.eql(['The `dispose` of DB']);
    });
  });

  describe('a scope whose work hangs', () => {
    const transaction = { token: DB, useFactory: () => resource('transaction'), deps: [Pool] };

    it('is closed before the providers that it depends on', async () => {
      const { app, jobs, get } = await withJobs(
        { providersPerApp: [Pool], providersPerJob: [transaction] },
        { drainTimeoutMs: 1 },
      );
      app.live.enter();
      get(jobs.open());
      await app.close();
      expect(log.slice(2)).to.eql(['dispose transaction', 'dispose pool']);
    });

    it('stays open through a change, until one replaces a provider that it can reach', async () => {
      const pooled = (id: string) => feature(id, { id, providersPerMod: [Pool], exports: [Pool] });
      const { app, jobs, get } = await withJobs({ imports: [pooled('v1')], providersPerJob: [transaction] });
      get(jobs.open());
      await app.get(ModuleManager).add(feature('Unrelated', { providersPerMod: [{ token: TEXT, useValue: '' }] }));
      await app.get(ModuleManager).rollback();
      await tick();
      expect(log).to.eql(['init pool', 'init transaction']);
      await app.get(ModuleManager).change((tx) => [tx.remove('v1'), tx.add(pooled('v2'))]);
      await tick();
      expect(log.slice(2)).to.eql(['init pool', 'dispose transaction', 'dispose pool']);
    });

    it('is waited for if it is in the middle of closing', async () => {
      const slow = {
        token: DB,
        useFactory: () => ({ onDispose: async () => log.push(await tick('rolled back')) }),
        deps: [Pool],
      };
      const { app, jobs, get } = await withJobs({ providersPerApp: [Pool], providersPerJob: [slow] });
      const scope = jobs.open();
      get(scope);
      void scope.close();
      await app.close();
      expect(log).to.eql(['init pool', 'rolled back', 'dispose pool']);
    });

    it('is closed with the scope around it, and first', async () => {
      const { queues, jobs, get } = await withJobs({ providersPerQueue: [Pool], providersPerJob: [transaction] });
      const queue = queues.open();
      get(jobs.open(undefined, queue));
      await queue.close();
      expect(log.slice(2)).to.eql(['dispose transaction', 'dispose pool']);
    });

    it('is closed before the instances of a kept scope that a change lets go', async () => {
      let run;
      const planner = extension((ctx) => {
        const queues = ctx.planScope('Queue');
        const jobs = ctx.planScope('Job', queues);
        const get = jobs.resolver(ctx.root, DB);
        const queue = queues.keep(`${ctx.modules.length} modules`);
        run = () => get(jobs.open(undefined, queue));
      });
      const app = await start({
        appends: [Jobs],
        providersPerQueue: [Pool],
        providersPerJob: [transaction],
        extensions: [planner],
      });
      run();
      await app.get(ModuleManager).add(feature('Another'));
      await tick();
      expect(log.slice(2)).to.eql(['dispose transaction', 'dispose pool']);
    });
  });

  it('refuses a scope of another plan, and does not give an instance of the wrong class', async () => {
    class Other {}
    let ask;
    const planner = extension(({ planScope, root }) => {
      const [queues, others] = [planScope('Queue'), planScope('Queue')];
      const jobs = planScope('Job', queues);
      const [getPool, getName, getOther] = [
        jobs.resolver(root, Pool),
        jobs.resolver(root, TEXT),
        others.resolver(root, Other),
      ];
      ask = [
        () => getPool(jobs.open(undefined, ((scope) => (getOther(scope), scope))(others.open()))),
        () => getOther(queues.open()),
        () => getName(jobs.open('job', jobs.open('not a queue'))),
      ];
    });
    await start({ appends: [Jobs], providersPerQueue: [Pool, Other], extensions: [planner] });
    for (const attempt of ask) expect(attempt).to.throw(/INVALID_SCOPE.*another plan/);
  });

  describe('a provider that is not in force', () => {
    const reader = extension(({ modules }) => modules.map((m) => m.providers.map((p) => p.dependencies)));

    it('is not built because an extension read its dependencies, even if they are wrong', async () => {
      class Undecorated {
        constructor(readonly pool: Pool) {}
      }
      const overridden = [Pool, Undecorated, { token: DB, useToken: TEXT }];
      const fakes = [Pool, Undecorated, DB].map((token) => ({ token, useValue: 'fake' }));
      await start({ providersPerMod: [...overridden, ...fakes], extensions: [reader] });
      expect(log).to.eql([]);
    });

    it('is not built if it is overridden after that', async () => {
      const replacer = extension(({ root }) => root.addProvider('Mod', { token: Pool, useValue: 'fake' }));
      const app = await start({ providersPerMod: [Pool, Tenants], extensions: [reader, replacer] });
      expect([log, app.get(Tenants).pool]).to.eql([[], 'fake']);
    });

    it('does not take the live instance of its twin, though a change replaces the first module', async () => {
      const imports = ['one', 'two', 'three'].map((id) => feature(id, { id, providersPerApp: [Pool, Tenants] }));
      const app = await start({ imports, extensions: [reader] });
      const pool = app.get(Pool);
      await app.get(ModuleManager).remove('one');
      await app.get(ModuleManager).remove('three');
      expect(app.get(Pool)).to.equal(pool);
      expect(log).to.eql(['init pool']);
    });

    it('resolves to the one that is', async () => {
      const providersPerApp = [Pool, { token: DB, useClass: Tenants, multi: true }];
      let instances;
      const resolver = extension(({ modules, planScope }) => {
        const plan = planScope('App');
        const resolvers = modules.slice(0, 2).flatMap((module) => module.providers.map((one) => plan.resolverOf(one)));
        instances = () => resolvers.map((resolve) => resolve(plan.open()));
      });
      await start({ imports: ['A', 'B'].map((name) => feature(name, { providersPerApp })), extensions: [resolver] });
      expect(new Set(instances()).size).to.equal(2);
      expect(log).to.eql(['init pool']);
    });
  });
});
