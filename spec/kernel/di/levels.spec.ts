import { setImmediate as tick } from 'node:timers/promises';
import { expect } from 'chai';
import sinon from 'sinon';
import {
  type ExtensionContext,
  factoryMethod,
  inject,
  injectable,
  InjectionToken,
  type RootModuleMetadata,
  type Token,
} from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, item, LIST, start, TEXT, text } from './support.js';

const QUEUE = new InjectionToken<string>('QUEUE');
const JOB = new InjectionToken<number>('JOB');

@injectable()
class Progress {
  constructor(@inject(JOB) readonly job: number) {}
}

const Jobs = feature('JobsModule', {
  defines: {
    levels: [
      { name: 'Queue', within: 'Mod', context: QUEUE },
      { name: 'Job', within: 'Queue', context: JOB },
    ],
    builtIns: { Job: [Progress] },
  },
});

/** Starts an application with the two levels, and gives what `plan` prepared in an extension. */
async function planned<T>(metadata: RootModuleMetadata, plan: (ctx: ExtensionContext) => T) {
  let prepared!: T;
  const app = await start({ ...metadata, appends: [Jobs], extensions: [extension((ctx) => (prepared = plan(ctx)))] });
  return { app, ...prepared };
}

function jobsFor<T>(token: Token<T>, metadata: RootModuleMetadata) {
  return planned(metadata, (ctx) => {
    const plan = ctx.planScope('Job');
    return { plan, get: plan.resolver(ctx.root, token) };
  });
}

describe('levels that a module defines', () => {
  it('builds an instance on first need, once a scope, with no promise', async () => {
    const useFactory = sinon.spy((job: number, word: string) => `${word} ${job}`);
    const { plan, get } = await jobsFor(QUEUE, {
      providersPerMod: [text('job')],
      providersPerJob: [{ token: QUEUE, useFactory, deps: [JOB, TEXT] }],
    });
    const [first, second] = [plan.open(1), plan.open(2)];
    expect(useFactory.callCount).to.equal(0);
    expect([get(first), get(second), get(first)]).to.deep.equal(['job 1', 'job 2', 'job 1']);
    expect(useFactory.callCount).to.equal(2);
    expect(first.close()).to.equal(undefined);
  });

  it('builds once even when the instance is undefined, or is asked for again while it waits', async () => {
    for (const useFactory of [sinon.spy(() => undefined), sinon.spy(() => tick())]) {
      const { plan, get } = await jobsFor(TEXT, { providersPerJob: [{ token: TEXT, useFactory }] });
      const scope = plan.open();
      expect(await Promise.all([get(scope), get(scope)])).to.deep.equal([undefined, undefined]);
      expect(useFactory.callCount).to.equal(1);
    }
  });

  it("shows a level's built-in tokens to every module, and shares the scope's exported instance", async () => {
    const Lender = feature('Lender', {
      providersPerJob: [{ token: TEXT, useFactory: (progress: Progress) => ({ progress }), deps: [Progress] }],
      exports: [TEXT],
    });
    const { plan, getters } = await planned({ imports: [Lender] }, (ctx) => {
      const plan = ctx.planScope('Job');
      return { plan, getters: [ctx.root, ctx.modules[0]!].map((module) => plan.resolver(module, TEXT)) };
    });
    const scope = plan.open(7);
    expect(getters[0]!(scope))
      .to.equal(getters[1]!(scope))
      .and.deep.equal({ progress: new Progress(7) });
  });

  it('awaits async dependencies, and disposes dependants first when the scope closes', async () => {
    const log: string[] = [];
    const resource = (name: string) => ({ onInit: () => tick(), onDispose: () => log.push(name) });
    const { plan, get } = await jobsFor(TEXT, {
      providersPerJob: [
        { token: TEXT, useFactory: () => resource('outer'), deps: [LIST] },
        { token: LIST, useFactory: () => Promise.resolve(resource('inner')), multi: true },
      ],
    });
    const scope = plan.open();
    await get(scope);
    expect(log).to.deep.equal([]);
    await scope.close();
    await scope.close();
    expect(log).to.deep.equal(['outer', 'inner']);
  });

  it('disposes an instance that is finished only after its scope has closed', async () => {
    const onDispose = sinon.spy();
    const { plan, get } = await jobsFor(TEXT, {
      providersPerJob: [{ token: TEXT, useFactory: () => tick({ onDispose }) }],
    });
    const scope = plan.open();
    const pending = get(scope);
    await scope.close();
    await pending;
    expect(onDispose.callCount).to.equal(1);
  });

  it('takes outer instances from the enclosing scope, and gathers multi providers outermost first', async () => {
    const metadata = {
      providersPerJob: [item('job')],
      providersPerQueue: [{ token: LIST, useToken: QUEUE, multi: true }],
      providersPerMod: [item('mod')],
      providersPerApp: [item('app')],
    };
    const { queues, jobs, get } = await planned(metadata, (ctx) => {
      const queues = ctx.planScope('Queue');
      const jobs = ctx.planScope('Job', queues);
      return { queues, jobs, get: jobs.resolver(ctx.root, LIST) };
    });
    expect(get(jobs.open(1, queues.open('mail')))).to.deep.equal(['app', 'mod', 'mail', 'job']);
    expect(() => get(jobs.open(1))).to.throw(/INVALID_SCOPE.*QUEUE.*`open`/);
  });

  it('gives a kept scope one instance for each key, until the application closes', async () => {
    const disposed: string[] = [];
    const useFactory = (name: string) => ({ onDispose: () => disposed.push(name) });
    const metadata = { providersPerQueue: [{ token: TEXT, useFactory, deps: [QUEUE] }] };
    const { app, runs } = await planned(metadata, (ctx) => ({
      runs: ['mail', 'sms'].map((name) => {
        const queues = ctx.planScope('Queue');
        const [jobs, queue] = [ctx.planScope('Job', queues), queues.keep(name, name)];
        const get = jobs.resolver(ctx.root, TEXT);
        return () => get(jobs.open(undefined, queue));
      }),
    }));
    expect(runs[0]!()).to.equal(runs[0]!()).and.not.equal(runs[1]!());
    await app.close();
    expect(disposed).to.deep.equal(['sms', 'mail']);
  });

  it("prepares a method's arguments, one provider of many, an optional token and a layer", async () => {
    class Handler {
      @factoryMethod()
      run(_progress: Progress, @inject(TEXT) _word: string) {}
    }
    const metadata = { providersPerJob: [text('module'), item('a'), item('b')] };
    const { plan, getters } = await planned(metadata, ({ root, planScope }) => {
      const [plan, layer] = [planScope('Job'), root.layer('handler')];
      layer.addProvider('Mod', { token: String, useFactory: () => 'layer' });
      layer.addProvider('Job', { token: TEXT, useToken: String });
      const getters = [
        plan.argumentsOf(layer, Handler, 'run'),
        plan.resolver(root, TEXT),
        plan.resolverOf(root.find(LIST, 'Job')[1]!),
        plan.resolver(root, Handler, { optional: true }),
      ];
      return { plan, getters };
    });
    const scope = plan.open(3);
    expect(getters.map((get) => get(scope))).to.deep.equal([[new Progress(3), 'layer'], 'module', 'b', undefined]);
  });

  it('checks short-lived providers at start-up, though nothing asks for them', async () => {
    const starting = start({ imports: [Jobs], providersPerJob: [{ token: LIST, useToken: TEXT }] });
    await rejectsWith(starting, 'MISSING_PROVIDER', 'LIST -> TEXT');
    await rejectsWith(start({ imports: [Jobs], providersPerQueue: [Progress] }), 'LEVEL_MISMATCH', 'JOB', 'at Job');
  });

  it('refuses a plan that lacks its enclosing plan', async () => {
    await rejectsWith(jobsFor(QUEUE, {}), 'INVALID_SCOPE', 'QUEUE', 'lives at Queue', 'planScope');
  });

  it('refuses to resolve during init what has not been built, and does not inject undefined', async () => {
    const starting = planned({ providersPerMod: [{ token: TEXT, useFactory: () => 'a' }] }, (ctx) => {
      const plan = ctx.planScope('Job');
      return plan.resolver(ctx.root, TEXT)(plan.open());
    });
    await rejectsWith(starting, 'INVALID_SCOPE', 'TEXT in AppModule', 'onCommit');
  });

  it('refuses a level that is defined twice, or within one that cannot hold it', async () => {
    const defining = (within: 'App' | 'Mod' | 'Queue') => ({ defines: { levels: [{ name: 'Job', within }] } }) as const;
    await rejectsWith(start({ imports: [Jobs], ...defining('Mod') }), 'INVALID_LEVEL', 'Job', 'exists already');
    await rejectsWith(start(defining('App')), 'INVALID_LEVEL', 'AppModule', 'lies within App');
    await rejectsWith(start(defining('Queue')), 'INVALID_LEVEL', 'lies within Queue');
  });

  it('refuses a level that no module defines', async () => {
    const extensions = [extension(({ root }) => root.addProvider('Job', Progress))];
    await rejectsWith(start({ extensions }), 'UNKNOWN_LEVEL', 'AppModule uses the level Job', 'App, Mod');
  });
});
