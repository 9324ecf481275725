import { expect } from 'chai';
import { injectable } from 'mortise';
import sinon from 'sinon';
import { extension, settle, start } from '../extensions/fixtures.js';

describe('Application.close', () => {
  let log: string[];
  beforeEach(() => (log = []));
  afterEach(() => sinon.restore());

  class Pool {
    async onDispose() {
      log.push('pool');
    }
  }
  @injectable()
  class Orders {
    constructor(readonly pool: Pool) {}
    async onDispose() {
      await settle();
      log.push('orders');
    }
  }
  const fakeClock = () => sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const never = () => new Promise(() => {});

  it('retires, runs dispose hooks in reverse, and then disposes providers, dependants first', async () => {
    const extensions = ['a', 'b'].map((name) =>
      extension(name, (ctx) => {
        ctx.onRetire((next) => log.push(`retire ${name} for ${next}`));
        ctx.onDispose(() => log.push(`dispose ${name}`));
      }),
    );
    const app = await start({ providersPerApp: [Orders, Pool], extensions });
    app.events.on('closing', () => log.push(`closing: ${app.closing}`)).on('closed', () => log.push('closed'));
    expect(app.closing).to.equal(false);
    await app.close();
    expect(log.join(', ')).to.equal(
      'closing: true, retire b for undefined, retire a for undefined, dispose b, dispose a, orders, pool, closed',
    );
  });

  it('closes once, however often it is called', async () => {
    const app = await start({ providersPerApp: [Pool] });
    app.events.on('closing', () => void app.close());
    await Promise.all([app.close(), app.close()]);
    await app.close();
    expect(log).to.eql(['pool']);
  });

  it('keeps providers open until work in flight has ended', async () => {
    const app = await start({ providersPerApp: [Pool] });
    app.live.enter();
    app.live.enter();
    const closing = app.close();
    app.live.leave();
    await settle();
    expect(log).to.eql([]);
    app.live.leave();
    await closing;
    expect(log).to.eql(['pool']);
  });

  it('has one deadline for work in flight, which time spent in retire hooks counts towards', async () => {
    const clock = fakeClock();
    const slow = extension('Slow', (ctx) => ctx.onRetire(() => new Promise((resolve) => setTimeout(resolve, 600))));
    const app = await start({ providersPerApp: [Pool], extensions: [slow] }, { drainTimeoutMs: 1000 });
    app.live.enter();
    void app.close();
    await clock.tickAsync(999);
    expect(log).to.eql([]);
    await clock.tickAsync(1);
    expect(log).to.eql(['pool']);
    expect(clock.countTimers()).to.equal(0);
  });

  it('tells every extension to stop without waiting for a slow one', async () => {
    const quick = extension('Quick', (ctx) => ctx.onRetire(() => log.push('quick')));
    const slow = extension('Slow', (ctx) => ctx.onRetire(() => settle().then(() => log.push('slow'))));
    await (await start({ extensions: [quick, slow] })).close();
    expect(log).to.eql(['quick', 'slow']);
  });

  it('reports a hook that fails or outlasts hookTimeoutMs, and disposes the rest', async () => {
    const clock = fakeClock();
    const broken = extension('Broken', (ctx) => {
      ctx.onRetire(sinon.stub().throws(new Error('boom')));
      ctx.onDispose(never);
    });
    const app = await start({ providersPerApp: [Pool], extensions: [broken] }, { hookTimeoutMs: 50 });
    app.events.on('failure', (error, during) => log.push(`${during}: ${(error as Error).message.split(':')[0]}`));
    void app.close();
    await clock.tickAsync(50);
    expect(log).to.eql(["Broken's onRetire hook: boom", "Broken's onDispose hook: HOOK_TIMEOUT", 'pool']);
  });

  it("makes a process warning of an unheard failure, and of a listener's error", async () => {
    const emitWarning = sinon.stub(process, 'emitWarning');
    const broken = extension('Broken', (ctx) => ctx.onDispose(() => Promise.reject(new Error('unheard'))));
    const app = await start({ providersPerApp: [Pool], extensions: [broken] });
    app.events.on('closing', sinon.stub().throws(new Error('bad listener')));
    await app.close();
    expect(emitWarning.args.join()).to.match(/bad listener[^]*Broken's onDispose hook failed: Error: unheard/);
    expect(log).to.eql(['pool']);
  });
});
