import { expect } from 'chai';
import { Application, featureModule, InjectionToken, ModuleManager, rootModule } from 'mortise';
import { packageOf } from 'mortise/kit';
import { Logger } from 'mortise/logger';
import { controller, RestModule, route } from 'mortise/rest';
import { cron, interval, SCHEDULE, ScheduleModule } from 'mortise/schedule';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { RecordingLogger } from '../../support/http.js';

describe('where @cron and @interval stand', () => {
  let clock, app, runs;

  beforeEach(() => {
    clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] });
    sinon.stub(process, 'emitWarning');
    [app, runs] = [undefined, []];
  });
  afterEach(async () => {
    await app?.close();
    sinon.restore();
  });

  class Reports {
    @interval(100)
    send() {
      runs.push('sent');
    }
    init() {}
  }

  async function start(metadata, options?) {
    @rootModule({ providersPerApp: [{ token: Logger, useValue: new RecordingLogger() }], ...metadata })
    class Root {}
    app = await Application.create(Root, options);
    return warnings();
  }
  const warnings = () => app.live.warnings.map(({ code, message }) => `${code}: ${message}`);
  const FIX = 'Import ScheduleModule, and keep the method on a class provider at App, Mod or Job.';

  it('warns of each without ScheduleModule, until a change brings that', async () => {
    class Digest {
      @cron('@daily')
      mail() {}
    }
    expect(await start({ providersPerMod: [Reports, Digest] })).to.eql([
      `UNCLAIMED_DECLARATION: Reports.send in Root has @interval(), which nothing would act on. ${FIX}`,
      `UNCLAIMED_DECLARATION: Digest.mail in Root has @cron(), which nothing would act on. ${FIX}`,
    ]);
    await app.get(ModuleManager).add(ScheduleModule);
    expect(warnings()).to.eql([]);
  });

  it('stops a strict start-up without ScheduleModule', async () => {
    await rejectsWith(start({ providersPerMod: [Reports] }, { strict: true }), 'UNCLAIMED_DECLARATION', 'Reports.send');
  });

  @featureModule({})
  class ReportsModule extends Reports {}

  @controller({ providersPerReq: [Reports] })
  class Home {
    @route('GET')
    show() {}
  }

  for (const [place, metadata] of Object.entries({
    'a module': { appends: [ReportsModule] },
    'an extension': { extensions: [Reports] },
    "a controller's own provider": { imports: [ScheduleModule, RestModule], controllers: [Home] },
  })) {
    it(`warns of a job on ${place}, which never runs`, async () => {
      const [warning, ...others] = await start({ imports: [ScheduleModule], ...metadata });
      await clock.tickAsync(100);
      expect(warning)
        .to.match(/^UNCLAIMED_DECLARATION: Reports(Module)?\.send /)
        .and.include(FIX);
      expect([others, runs]).to.eql([[], []]);
    });
  }

  it('does not warn of a class that a fake replaces', async () => {
    const providersPerMod = [Reports, { token: Reports, useValue: {} }];
    expect(await start({ providersPerMod })).to.eql([]);
  });

  for (const [wrapper, type, name] of [
    ['an anonymous subclass', (() => class extends Reports {})(), '(anonymous subclass of Reports).send'],
    ['a Proxy', new Proxy(Reports, {}), 'Reports.send'],
  ]) {
    it(`runs a job whose class is wrapped in ${wrapper}`, async () => {
      expect(await start({ imports: [ScheduleModule], providersPerMod: [type] })).to.eql([]);
      await clock.tickAsync(100);
      expect([runs, app.live.results(SCHEDULE)[0][0].name]).to.eql([['sent'], name]);
    });
  }

  class Tracing {
    init(ctx) {
      ctx.root.decorate(Reports, (inner) => ({ send: () => (runs.push('traced'), inner.send()) }));
    }
  }
  const traced = { imports: [ScheduleModule], extensions: [{ extension: Tracing, before: [SCHEDULE] }] };
  const value = { token: Reports, useValue: new Reports() };

  it('calls a decorated provider through its wrapper', async () => {
    await start({ ...traced, providersPerMod: [Reports] });
    await clock.tickAsync(100);
    expect(runs).to.eql(['traced', 'sent']);
  });

  for (const [place, metadata] of Object.entries({
    'at Job': { imports: [ScheduleModule], providersPerJob: [value] },
    'that is wrapped in another class': { ...traced, providersPerMod: [value] },
  })) {
    it(`warns of a job on a value ${place}`, async () => {
      expect((await start(metadata)).join())
        .to.include('Reports.send in Root')
        .and.include(FIX);
    });
  }

  it('does not warn of a factory that passes on an instance whose job runs', async () => {
    const borrower = { token: new InjectionToken('REPORTS'), useFactory: (reports) => reports, deps: [Reports] };
    expect(await start({ imports: [ScheduleModule], providersPerMod: [Reports, borrower] })).to.eql([]);
  });

  it("warns of a job that a factory's subclass adds to its token's", async () => {
    class MoreReports extends Reports {
      @cron('@daily')
      archive() {}
    }
    const providersPerMod = [{ token: Reports, useFactory: () => new MoreReports() }];
    expect((await start({ imports: [ScheduleModule], providersPerMod })).join()).to.include(
      'job MoreReports.archive would',
    );
  });

  for (const use of [{ useValue: new Reports() }, { useFactory: () => new Reports() }]) {
    it(`warns of a job that ${Object.keys(use)} hides behind another token`, async () => {
      const providersPerMod = [{ token: new InjectionToken('REPORTS'), ...use }];
      await start({ imports: [ScheduleModule], providersPerMod });
      await clock.tickAsync(100);
      expect(runs).to.eql([]);
      expect(warnings()).to.have.length(1);
      expect(warnings()[0]).to.include('REPORTS in Root').and.include('Reports.send').and.include('useClass');
    });
  }

  it('names the class that has one in place of a method', () => {
    expect(() => interval(1)(Reports)).to.throw(
      'MISPLACED_JOB: Reports has @interval. Put that on an instance method.',
    );
  });

  it("marks ScheduleModule as Mortise's own", () => {
    expect(packageOf(ScheduleModule)).to.equal('mortise');
  });
});
