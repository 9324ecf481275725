import { expect } from 'chai';
import { Application, featureModule, injectable, ModuleManager, rootModule } from 'mortise';
import { Logger } from 'mortise/logger';
import { cron, interval, JobContext, SCHEDULE, ScheduleModule } from 'mortise/schedule';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { RecordingLogger } from '../../support/http.js';

const DAY = 86_400_000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function moduleOf(metadata = {}) {
  @featureModule(metadata)
  class Feature {}
  return Feature;
}

describe('mortise/schedule', () => {
  let clock, app, modules, logger, runs;

  beforeEach(() => {
    clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] });
    [app, logger, runs] = [undefined, new RecordingLogger(), []];
  });
  afterEach(async () => {
    try {
      await Promise.all([app?.close(), clock.tickAsync(11_000)]);
      expect(clock.countTimers()).to.equal(0);
    } finally {
      clock.restore();
    }
  });

  async function start(metadata) {
    @rootModule({ imports: [ScheduleModule], providersPerApp: [{ token: Logger, useValue: logger }], ...metadata })
    class Root {}
    app = await Application.create(Root);
    modules = app.get(ModuleManager);
  }

  function tasks(decorator, body = (_job): unknown => undefined) {
    class Tasks {
      disposed = false;
      @decorator
      work(job: JobContext) {
        runs.push({ at: Date.now(), job, instance: this });
        return body(job);
      }
      onDispose() {
        this.disposed = true;
      }
    }
    return Tasks;
  }
  const times = () => runs.map(({ at }) => at);
  const pluginOf = (type) => moduleOf({ imports: [ScheduleModule], providersPerMod: [type] });

  for (const [level, instances] of Object.entries({ App: 1, Mod: 1, Job: 2 })) {
    it(`runs a method of a provider at ${level}`, async () => {
      await start({ [`providersPer${level}`]: [tasks(interval(100))] });
      await clock.tickAsync(250);
      expect(runs.map(({ job }) => [job.name, +job.scheduledAt])).to.eql([
        ['Tasks.work', 100],
        ['Tasks.work', 200],
      ]);
      expect(new Set(runs.map(({ instance }) => instance)).size).to.equal(instances);
      expect(runs[1].instance.disposed).to.equal(level === 'Job');
      expect(app.live.results(SCHEDULE)).to.eql([[{ name: 'Tasks.work', module: 'Root', schedule: 'every 100 ms' }]]);
    });
  }

  it("injects a run's own Job providers into the method", async () => {
    @injectable()
    class Unit {
      constructor(readonly job: JobContext) {}
    }
    class Tasks {
      @interval(100)
      work(unit: Unit, job: JobContext) {
        runs.push([unit.job === job, +unit.job.scheduledAt]);
      }
    }
    await start({ providersPerMod: [Tasks], providersPerJob: [Unit] });
    await clock.tickAsync(200);
    expect(runs).to.eql([
      [true, 100],
      [true, 200],
    ]);
  });

  it('schedules subclasses, factories and values, but no alias or stand-in', async () => {
    const [Base, Made, Given, Faked, Alias] = [1, 2, 3, 4, 5].map((step) => tasks(interval(100 + step)));
    class Child extends Base {}
    await start({
      providersPerMod: [
        Child,
        { token: Made, useFactory: () => new Made() },
        { token: Given, useValue: new Given() },
        Faked,
        { token: Faked, useValue: {} },
        { token: Alias, useToken: Child },
      ],
    });
    await clock.tickAsync(150);
    expect([times(), logger.lines]).to.eql([[101, 102, 103], []]);
  });

  for (const [overlap, expected] of [
    [undefined, [100, 400]],
    [true, [100, 200, 300, 400]],
  ]) {
    it(overlap ? 'lets runs overlap on request' : 'skips turns during a run, and warns once', async () => {
      await start({ providersPerMod: [tasks(interval(100, { overlap }), () => sleep(250))] });
      await clock.tickAsync(450);
      expect(times()).to.eql(expected);
      expect(logger.lines).to.have.length(overlap ? 0 : 1);
    });
  }

  it('logs a failure and goes on', async () => {
    await start({ providersPerJob: [tasks(interval(100), () => Promise.reject(new Error('No disk')))] });
    await clock.tickAsync(200);
    expect(logger.lines).to.have.length(2);
    expect(logger.lines[1]).to.include('error: The job Tasks.work in Root failed.').and.include('No disk');
    expect(runs[0].instance.disposed).to.equal(true);
  });

  it('waits out an interval that no single timer can hold', async () => {
    await start({ providersPerMod: [tasks(interval(60 * DAY))] });
    await clock.tickAsync(121 * DAY);
    expect(times()).to.eql([60 * DAY, 120 * DAY]);
  });

  for (const [expression, from, hours, expected] of [
    ['30 2 * * *', '2027-03-27T00:00Z', 50, ['27T01:30', '28T01:00', '29T00:30']],
    ['30 2 * * *', '2027-10-30T12:00Z', 40, ['31T00:30', '01T01:30']],
    ['*/30 * * * *', '2027-10-31T00:10Z', 2, ['31T00:30', '31T01:00', '31T01:30', '31T02:00']],
  ]) {
    it(`runs ${expression} over the change of clocks after ${from}`, async () => {
      clock.setSystemTime(new Date(from));
      await start({ providersPerMod: [tasks(cron(expression, { timeZone: 'Europe/Berlin' }))] });
      await clock.tickAsync(hours * 3_600_000);
      expect(times().map((at) => new Date(at).toISOString().slice(8, 16))).to.eql(expected);
    });
  }

  it('keeps the phase, and a run, across an unrelated change', async () => {
    await start({ providersPerMod: [tasks(interval(100), () => sleep(150))] });
    await clock.tickAsync(130);
    await modules.add(moduleOf());
    await clock.tickAsync(200);
    expect(times()).to.eql([100, 300]);
    expect(runs[0].job.signal.aborted).to.equal(false);
  });

  it("goes on after a change although another's listener throws", async () => {
    await start({ providersPerMod: [tasks(interval(100))] });
    await clock.tickAsync(50);
    const warn = sinon.stub(process, 'emitWarning');
    app.events.on('extension', sinon.stub().throws());
    await modules.add(moduleOf()).finally(() => warn.restore());
    await clock.tickAsync(50);
    expect(times()).to.eql([100]);
  });

  it('starts and stops nothing when a change fails at its last commit hook', async () => {
    class Refuser {
      init(ctx) {
        ctx.onCommit(() => sleep(100).then(() => Promise.reject(new Error('Refused'))));
      }
    }
    const Old = pluginOf(tasks(interval(100)));
    await start({ imports: [Old] });
    await clock.tickAsync(50);
    const change = modules.change((tx) => {
      tx.remove(Old);
      tx.add(pluginOf(tasks(interval(7))));
      tx.add(moduleOf({ extensions: [{ extension: Refuser, after: [SCHEDULE] }] }));
    });
    const [error] = await Promise.all([change.catch((reason) => reason), clock.tickAsync(160)]);
    expect(error.message).to.include('Refused');
    await modules.add(moduleOf());
    await clock.tickAsync(100);
    expect(times()).to.eql([100, 200, 300]);
  });

  it('signals a removed job, keeps its provider open, and does not overlap it when it returns', async () => {
    const Plugin = pluginOf(tasks(interval(100), () => sleep(250)));
    await start({ imports: [Plugin] });
    await clock.tickAsync(110);
    await modules.remove(Plugin);
    await modules.add(Plugin);
    await clock.tickAsync(200);
    expect([runs[0].job.signal.aborted, runs[0].instance.disposed]).to.eql([true, false]);
    await clock.tickAsync(100);
    expect([times(), runs[0].instance.disposed]).to.eql([[100, 410], true]);
  });

  it('does not overlap a module that returns under its id with other settings', async () => {
    const module = pluginOf(tasks(interval(100), () => sleep(250)));
    const entry = () => ({ id: 'plugin', module, providersPerMod: [class Settings {}] });
    await start({ imports: [entry()] });
    await clock.tickAsync(110);
    await modules.change((tx) => {
      tx.remove('plugin');
      tx.add(entry());
    });
    await clock.tickAsync(300);
    expect(times()).to.eql([100, 410]);
  });

  it('waits on closing for a run, even one that began long before a change', async () => {
    await start({ providersPerMod: [tasks(interval(100), () => sleep(20_000))] });
    await clock.tickAsync(100);
    await modules.add(moduleOf());
    await clock.tickAsync(15_000);
    const closedAt = app.close().then(() => Date.now());
    await clock.tickAsync(4_000);
    expect([runs[0].job.signal.aborted, runs[0].instance.disposed]).to.eql([true, false]);
    await clock.tickAsync(2_000);
    expect([await closedAt, times()]).to.eql([20_100, [100]]);
  });

  it('takes stopping at the signal for no failure', async () => {
    const obey = ({ signal }) => new Promise((_, reject) => (signal.onabort = () => reject(signal.reason)));
    await start({ providersPerMod: [tasks(interval(100), obey)] });
    await clock.tickAsync(100);
    await app.close();
    expect([times(), logger.lines]).to.eql([[100], []]);
  });

  for (const [text, decorator] of Object.entries({
    '61 * * * *': cron('61 * * * *'),
    '09:00': cron('09:00'),
    'matches no date': cron('0 0 30 2 *'),
    'Mars/Olympus': cron('* * * * *', { timeZone: 'Mars/Olympus' }),
    '`timezone`': cron('* * * * *', { timezone: 'UTC' }),
    'period 0': interval(0),
    'period NaN': interval(NaN),
    '`overlap`': interval(5, { overlap: 'no' }),
  })) {
    it(`stops start-up, naming the method and ${text}`, async () => {
      await rejectsWith(
        start({ providersPerMod: [tasks(decorator)] }),
        'INVALID_SCHEDULE',
        'Tasks.work() in Root',
        text,
      );
    });
  }

  it('refuses a job that nothing could run', async () => {
    const Tasks = tasks(interval(1));
    const defines = { levels: [{ name: 'Step', within: 'Mod' }], moduleKeys: ['controllers'] };
    await rejectsWith(start({ defines, providersPerStep: [Tasks] }), 'MISPLACED_JOB', 'Tasks in Root', 'work()');
    await rejectsWith(start({ defines, controllers: [Tasks] }), 'MISPLACED_JOB', 'is a controller');
    expect(() => interval(1)(Tasks, 'make', { value() {} })).to.throw('Tasks.make');
  });
});
