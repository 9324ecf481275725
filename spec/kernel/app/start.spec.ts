import { expect } from 'chai';
import { Application, injectable, InjectionToken } from 'mortise';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { extension, settle, start } from '../extensions/fixtures.js';

describe('Application.create', () => {
  let log: string[];
  beforeEach(() => (log = []));
  afterEach(() => sinon.restore());

  class Pool {
    onInit() {
      log.push('open pool');
    }
    onDispose() {
      log.push('close pool');
    }
  }
  @injectable()
  class PoolExtension {
    constructor(readonly pool: Pool) {}
    init() {}
  }
  const hooks = extension('Hooks', (ctx) => {
    log.push('init');
    ctx.onCommit(() => log.push('commit'));
    ctx.onRetire(() => log.push('retire'));
    ctx.onDispose(() => log.push('dispose'));
  });
  const withApp = (init: (app: Application) => unknown) => {
    @injectable()
    class AppExtension {
      constructor(readonly app: Application) {}
      init() {
        return init(this.app);
      }
    }
    return AppExtension;
  };

  it('runs the extensions, then builds the remaining providers, then commits', async () => {
    await start({ providersPerApp: [Pool], extensions: [hooks] });
    expect(log).to.eql(['init', 'open pool', 'commit']);
  });

  it('checks the whole graph before it builds the remaining providers', async () => {
    const broken = { token: class Mailer {}, useToken: new InjectionToken('ABSENT') };
    await rejectsWith(start({ providersPerApp: [Pool, broken], extensions: [hooks] }), 'MISSING_PROVIDER');
    expect(log).to.eql(['init', 'dispose']);
  });

  const cause = new Error('boom');
  const fail = () => Promise.reject(cause);
  const failures = {
    'an init': { extensions: [PoolExtension, hooks, extension('Failing', fail)] },
    'a factory': { extensions: [hooks, PoolExtension], providersPerMod: [{ token: class {}, useFactory: fail }] },
    'a commit hook': { extensions: [extension('Failing', (ctx) => ctx.onCommit(fail)), hooks] },
  };
  for (const [step, metadata] of Object.entries(failures)) {
    it(`rejects with the cause when ${step} fails, having disposed what it built`, async () => {
      expect(await start({ providersPerApp: [Pool], ...metadata }).catch((error) => error)).to.equal(cause);
      expect(log.slice(2)).to.eql(['dispose', 'close pool']);
    });
  }

  it('gives up on an init that never settles, and still disposes what that registers later', async () => {
    let resume!: () => void;
    const stuck = extension('Stuck', async (ctx) => {
      await new Promise<void>((resolve) => (resume = resolve));
      ctx.onDispose(() => log.push('dispose'));
    });
    await rejectsWith(
      start({ extensions: [stuck] }, { hookTimeoutMs: 1 }),
      'HOOK_TIMEOUT',
      'Stuck.init() in AppModule',
    );
    resume();
    await settle();
    expect(log).to.eql(['dispose']);
  });

  it('disposes an instance that arrives after its deadline', async () => {
    let deliver!: (pool: Pool) => void;
    const providersPerApp = [{ token: Pool, useFactory: () => new Promise((resolve) => (deliver = resolve)) }];
    await rejectsWith(start({ providersPerApp }, { hookTimeoutMs: 1 }), 'HOOK_TIMEOUT', 'Pool');
    deliver(new Pool());
    await settle();
    expect(log).to.eql(['open pool', 'close pool']);
  });

  it('takes Infinity as no time limit', async () => {
    const slow = extension('Slow', () => new Promise((resolve) => setTimeout(resolve, 5)));
    expect((await start({ extensions: [slow] }, { hookTimeoutMs: Infinity })).live.extensions).to.have.lengthOf(1);
  });

  it('refuses a time limit that is not a number from 0 up', async () => {
    for (const value of [-1, NaN, '5' as never]) {
      await rejectsWith(start({}, { hookTimeoutMs: value }), 'INVALID_OPTION', 'hookTimeoutMs');
      await rejectsWith(start({}, { drainTimeoutMs: value }), 'INVALID_OPTION', 'drainTimeoutMs');
    }
  });

  it('makes the application injectable, but refuses get() until it is live', async () => {
    let injected: unknown;
    expect(await start({ extensions: [withApp((app) => (injected = app))] })).to.equal(injected);
    await rejectsWith(start({ extensions: [withApp((app) => app.get(Application))] }), 'NOT_STARTED');
  });

  it('resolves get() as the root does at Mod', async () => {
    const LEVEL = new InjectionToken<string>('LEVEL');
    const app = await start({
      providersPerApp: [{ token: LEVEL, useValue: 'App' }],
      providersPerMod: [{ token: LEVEL, useValue: 'Mod' }],
    });
    expect([app.get(LEVEL), app.get(Pool, { optional: true })]).to.eql(['Mod', undefined]);
    expect(() => app.get(Pool)).to.throw(/^MISSING_PROVIDER/);
  });

  it('is called off by close(), even from an init that awaits it', async () => {
    const extensions = [PoolExtension, withApp((app) => app.close()), hooks];
    await rejectsWith(start({ providersPerApp: [Pool], extensions }), 'APPLICATION_CLOSED');
    expect(log).to.eql(['open pool', 'close pool']);
  });

  it('commits nothing more once a commit hook has called close()', async () => {
    let app!: Application;
    const closer = extension('Closer', (ctx) => ctx.onCommit(() => void app.close()));
    await rejectsWith(start({ extensions: [withApp((given) => (app = given)), closer, hooks] }), 'APPLICATION_CLOSED');
    expect(log).to.eql(['init', 'dispose']);
  });

  const warner = extension('Warner', (ctx) => [1, 2].forEach(() => ctx.warn('ODD', 'Something is odd.')));

  it('emits timings and each distinct warning once it is live', async () => {
    const emitWarning = sinon.stub(process, 'emitWarning');
    const [onRun, onWarning] = [sinon.spy(), sinon.spy()];
    await start({
      extensions: [warner, withApp(({ events }) => events.on('extension', onRun).on('warning', onWarning))],
    });
    expect(onRun.args.map(([run]) => run.name)).to.eql(['Warner', 'AppExtension']);
    expect(onRun.args[0]![0]).to.include({ module: 'AppModule' }).and.have.property('durationMs').that.is.a('number');
    expect(onWarning.args).to.eql([[{ code: 'ODD', message: 'Something is odd.' }]]);
    expect(emitWarning.args).to.eql([]);
  });

  it('makes a process warning of a warning that nobody listens for', async () => {
    const emitWarning = sinon.stub(process, 'emitWarning');
    await start({ extensions: [warner] });
    expect(emitWarning.args).to.eql([['Something is odd.', { code: 'ODD' }]]);
  });
});
