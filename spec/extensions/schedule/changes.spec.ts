import { expect } from 'chai';
import { Application, featureModule, inject, injectable, InjectionToken, ModuleManager, rootModule } from 'mortise';
import { Logger } from 'mortise/logger';
import { interval, JobContext, ScheduleModule } from 'mortise/schedule';
import sinon from 'sinon';
import { RecordingLogger } from '../../support/http.js';

const DRAIN_MS = 1_000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const hang = () => new Promise(() => {});

function moduleOf(metadata = {}) {
  @featureModule(metadata)
  class Plugin {}
  return Plugin;
}

describe('a job that is running during a change', () => {
  let clock, app, modules, logger, runs, disposed;

  beforeEach(() => {
    clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] });
    [logger, runs, disposed] = [new RecordingLogger(), [], []];
  });
  afterEach(async () => {
    try {
      await Promise.all([app.close(), clock.tickAsync(2 * DRAIN_MS)]);
      expect(clock.countTimers()).to.equal(0);
    } finally {
      clock.restore();
    }
  });

  async function start(imports, metadata = {}) {
    const providersPerApp = [{ token: Logger, useValue: logger }];
    @rootModule({ imports: [ScheduleModule, ...imports], providersPerApp, ...metadata })
    class Root {}
    app = await Application.create(Root, { drainTimeoutMs: DRAIN_MS });
    modules = app.get(ModuleManager);
  }

  /** A new class each time, as loading an upgraded file gives. */
  function jobClass(label, { name = 'Sync', method = 'run', ms = 100, body = (): unknown => sleep(250) } = {}) {
    class Job {
      @interval(ms)
      [method](job: JobContext) {
        runs.push({ text: `${label} at ${Date.now()}`, signal: job.signal });
        return body();
      }
    }
    return Object.defineProperty(Job, 'name', { value: name });
  }
  const quick = () => {};
  const started = () => runs.map(({ text }) => text);
  const plugin = (metadata, id = 'plugin') => ({ id, module: moduleOf(metadata) });
  const upgrade = (entry) =>
    modules.change((tx) => {
      tx.remove('plugin');
      tx.add(entry);
    });

  describe('to a new version', () => {
    for (const level of ['App', 'Mod', 'Job']) {
      it(`is told to stop, and holds back another class at ${level} under the same id`, async () => {
        await start([plugin({ [`providersPer${level}`]: [jobClass('old')] })]);
        await clock.tickAsync(110);
        await upgrade(plugin({ [`providersPer${level}`]: [jobClass('new')] }));
        expect(runs[0].signal.aborted).to.equal(true);
        await clock.tickAsync(310);
        expect(started()).to.eql(['old at 100', 'new at 410']);
      });
    }

    it('holds back one that a module below the id provides', async () => {
      const nested = (label) => plugin({ imports: [moduleOf({ providersPerMod: [jobClass(label)] })] });
      await start([nested('old')]);
      await clock.tickAsync(110);
      await upgrade(nested('new'));
      await clock.tickAsync(310);
      expect(started()).to.eql(['old at 100', 'new at 410']);
    });

    it('holds back one that was renamed, but not the job beside it', async () => {
      const other = () => jobClass('other', { name: 'Other', ms: 200, body: quick });
      await start([plugin({ providersPerMod: [jobClass('old'), other()] })]);
      await clock.tickAsync(110);
      await upgrade(plugin({ providersPerMod: [jobClass('new', { name: 'SyncV2', method: 'sync' }), other()] }));
      await clock.tickAsync(310);
      expect(started()).to.eql(['old at 100', 'other at 310', 'new at 410']);
    });

    it('does not hold back a job that the new version adds', async () => {
      await start([plugin({ providersPerMod: [jobClass('old')] })]);
      await clock.tickAsync(110);
      await upgrade(plugin({ providersPerMod: [jobClass('new'), jobClass('added', { name: 'Added' })] }));
      await clock.tickAsync(110);
      expect(started()).to.eql(['old at 100', 'added at 210']);
    });

    it('does not hold back a class of the same name under another id', async () => {
      await start([plugin({ providersPerMod: [jobClass('old')] })]);
      await clock.tickAsync(110);
      await upgrade(plugin({ providersPerMod: [jobClass('stranger')] }, 'another'));
      await clock.tickAsync(110);
      expect(started()).to.eql(['old at 100', 'stranger at 210']);
    });

    it("does not hold back another module's job for the id of the root", async () => {
      const Old = moduleOf({ providersPerMod: [jobClass('old')] });
      await start([Old], { id: 'root' });
      await clock.tickAsync(110);
      await modules.remove(Old);
      await modules.add(moduleOf({ providersPerMod: [jobClass('stranger')] }));
      await clock.tickAsync(110);
      expect(started()).to.eql(['old at 100', 'stranger at 210']);
    });

    it('does not take two classes of one name, side by side, for versions of each other', async () => {
      await start([plugin({ providersPerMod: [jobClass('one'), jobClass('two', { ms: 150 })] })]);
      await clock.tickAsync(150);
      expect(started()).to.eql(['one at 100', 'two at 150']);
    });

    it('holds back the class that takes over its token, which keeps its own timing', async () => {
      const SYNC = new InjectionToken('SYNC');
      const Old = moduleOf({ providersPerApp: [{ token: SYNC, useClass: jobClass('old'), fallback: true }] });
      await start([Old]);
      await clock.tickAsync(110);
      const useClass = jobClass('new', { name: 'Faster', ms: 70 });
      await modules.add(moduleOf({ providersPerApp: [{ token: SYNC, useClass }] }));
      expect(runs[0].signal.aborted).to.equal(true);
      await clock.tickAsync(310);
      expect(started()).to.eql(['old at 100', 'new at 390']);
    });

    it('lets the new version start once a run that hangs is given up', async () => {
      await start([plugin({ providersPerMod: [jobClass('old', { body: hang })] })]);
      await clock.tickAsync(110);
      await upgrade(plugin({ providersPerMod: [jobClass('new', { ms: 300 })] }));
      await clock.tickAsync(1_250);
      expect(started()).to.eql(['old at 100', 'new at 1310']);
    });

    it('goes on holding back the same class after it is given up', async () => {
      const entry = plugin({ providersPerMod: [jobClass('same', { body: () => sleep(1_500) })] });
      await start([entry]);
      await clock.tickAsync(110);
      await modules.remove('plugin');
      await modules.add(entry);
      await clock.tickAsync(1_550);
      expect(started()).to.eql(['same at 100', 'same at 1610']);
    });
  });

  it('is told to stop when its timing changes, and the new timing holds', async () => {
    const Sync = jobClass('sync');
    await start([plugin({ providersPerMod: [Sync] })]);
    await clock.tickAsync(110);
    interval(130)(Sync.prototype, 'run', Object.getOwnPropertyDescriptor(Sync.prototype, 'run'));
    await modules.add(moduleOf());
    await clock.tickAsync(270);
    expect([runs[0].signal.aborted, started()]).to.eql([true, ['sync at 100', 'sync at 370']]);
  });

  describe('of a provider', () => {
    const STORE = new InjectionToken<string>('STORE');
    const store = (name, fallback = false) => ({ token: STORE, useFactory: () => name, fallback });
    const record = (name, { signal }) => (runs.push({ text: `${name} at ${Date.now()}`, signal }), sleep(250));

    @injectable()
    class InConstructor {
      constructor(@inject(STORE) readonly name: string) {}
      @interval(100)
      run(job: JobContext) {
        return record(this.name, job);
      }
    }
    class InMethod {
      @interval(100)
      run(@inject(STORE) name: string, job: JobContext) {
        return record(name, job);
      }
    }

    for (const [level, type] of [
      ['Mod', InConstructor],
      ['Job', InConstructor],
      ['Mod', InMethod],
    ]) {
      it(`is told to stop if it injects that provider (${type.name} at ${level})`, async () => {
        await start([moduleOf({ providersPerApp: [store('old', true)] })], { [`providersPer${level}`]: [type] });
        await clock.tickAsync(110);
        await modules.add(moduleOf({ providersPerApp: [store('new')] }));
        expect(runs[0].signal.aborted).to.equal(true);
        await clock.tickAsync(300);
        expect([started(), runs[1].signal.aborted]).to.eql([['old at 100', 'new at 400'], false]);
      });
    }

    it('does not hold back another item of its multi token while it stops', async () => {
      const JOBS = new InjectionToken('JOBS');
      const classes = [InMethod, jobClass('other', { ms: 150 })];
      const providersPerMod = classes.map((useClass) => ({ token: JOBS, useClass, multi: true }));
      await start([moduleOf({ providersPerApp: [store('old', true)] })], { providersPerMod });
      await clock.tickAsync(110);
      await modules.add(moduleOf({ providersPerApp: [store('new')] }));
      await clock.tickAsync(40);
      expect([runs[0].signal.aborted, started()]).to.eql([true, ['old at 100', 'other at 150']]);
    });

    it('goes on if only another method of its class injects that provider', async () => {
      class Both extends InMethod {
        @interval(100)
        apart(job: JobContext) {
          return record('apart', job);
        }
      }
      await start([moduleOf({ providersPerApp: [store('old', true)] })], { providersPerMod: [Both] });
      await clock.tickAsync(110);
      await modules.add(moduleOf({ providersPerApp: [store('new')] }));
      const stopped = Object.fromEntries(runs.map(({ text, signal }) => [text, signal.aborted]));
      expect(stopped).to.eql({ 'old at 100': true, 'apart at 100': false });
    });
  });

  describe('and hangs', () => {
    class Pool {
      onDispose() {
        disposed.push('pool');
      }
    }
    @injectable()
    class Transaction {
      constructor(readonly pool: Pool) {}
      onDispose() {
        disposed.push('transaction');
      }
    }
    class Stuck {
      @interval(100)
      run(_transaction: Transaction) {
        return sleep(1_900);
      }
    }
    const stuck = () => plugin({ providersPerJob: [Stuck, Transaction] });

    it('has its scope closed at the deadline, and once only, though the providers that it reaches stay', async () => {
      await start([moduleOf({ providersPerApp: [Pool] }), stuck()]);
      await clock.tickAsync(100);
      await modules.remove('plugin');
      await clock.tickAsync(DRAIN_MS - 1);
      expect(disposed).to.eql([]);
      await clock.tickAsync(2);
      expect(disposed).to.eql(['transaction']);
      expect(logger.lines.at(-1)).to.include('warn: The job Stuck.run in Plugin did not stop');
      await clock.tickAsync(2_000);
      expect(disposed).to.eql(['transaction']);
    });

    it('has its scope closed before what that depends on, when the application closes', async () => {
      await start([moduleOf({ providersPerApp: [Pool] }), stuck()]);
      await clock.tickAsync(100);
      await Promise.all([app.close(), clock.tickAsync(DRAIN_MS)]);
      expect(disposed).to.eql(['transaction', 'pool']);
    });

    it('keeps its scope past the deadline of an unrelated change, and gets the whole deadline of its own', async () => {
      await start([moduleOf({ providersPerApp: [Pool] }), stuck()]);
      await clock.tickAsync(100);
      await modules.add(moduleOf());
      await clock.tickAsync(500);
      await modules.remove('plugin');
      await clock.tickAsync(DRAIN_MS - 1);
      expect(disposed).to.eql([]);
      await clock.tickAsync(2);
      expect(disposed).to.eql(['transaction']);
    });

    it('is not called if what it injects arrives only after it was given up', async () => {
      const slow = { token: Transaction, useFactory: () => sleep(1_500).then(() => new Transaction(undefined)) };
      const run = sinon.spy(Stuck.prototype, 'run');
      await start([plugin({ providersPerJob: [Stuck, slow] })]);
      await clock.tickAsync(100);
      await modules.remove('plugin');
      await clock.tickAsync(1_600).finally(() => run.restore());
      expect([run.callCount, disposed]).to.eql([0, ['transaction']]);
    });
  });
});
