import { expect } from 'chai';
import sinon from 'sinon';
import { Application, injectable, ModuleManager } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, settle, start } from '../extensions/fixtures.js';

/** An extension whose `init` also gets the application. */
function withApp(init) {
  @injectable()
  class Hooked {
    constructor(readonly app: Application) {}

    init(ctx) {
      init(ctx, this.app);
    }
  }
  return Hooked;
}

describe('onLive', () => {
  it('runs once its generation is live, before the previous one retires, and never for a failed change', async () => {
    const log = [];
    const hooked = withApp((ctx, app) => {
      ctx.onLive(() => log.push(`live ${app.live === ctx.generation} ${app.get(ModuleManager).list().length}`));
      ctx.onRetire(() => log.push('retire'));
    });
    const app = await start({ extensions: [hooked] });
    const modules = app.get(ModuleManager);
    await modules.add(feature('Added', {}));
    const failing = extension('Failing', (ctx) => ctx.onCommit(() => expect.fail('no')));
    await modules.add(feature('Broken', { extensions: [failing] })).catch(() => log.push('refused'));
    expect(log).to.eql(['live true 1', 'live true 2', 'retire', 'refused']);
  });

  it('may ask for a change and wait for it, at start-up and in a change', async () => {
    const waiting = ['One', 'Two'].map((name) => feature(name, {}));
    const changes = [];
    const loader = withApp((ctx, app) =>
      ctx.onLive(() => waiting[0] && (changes[changes.length] = app.get(ModuleManager).add(waiting.shift()))),
    );
    const app = await start({ extensions: [loader] });
    for (const change of changes) await change;
    expect(app.live.modules.map(({ name }) => name)).to.eql(['One', 'Two', 'AppModule']);
  });

  it('does not run in a dry run', async () => {
    const hook = sinon.spy();
    await start({ extensions: [extension('Consumer', (ctx) => ctx.onLive(hook))] }, { dryRun: true });
    expect(hook.callCount).to.equal(0);
  });

  it('reports a failure as an event, and still runs the other hooks', async () => {
    const [failures, last] = [[], sinon.spy()];
    const hooked = withApp((ctx, app) => {
      app.events.on('failure', (error, during) => failures.push(`${during}: ${error.message}`));
      for (const hook of [
        sinon.stub().throws(new Error('thrown')),
        sinon.stub().rejects(new Error('rejected')),
        last,
      ]) {
        ctx.onLive(hook);
      }
    });
    await start({ extensions: [hooked] });
    await settle();
    expect(failures).to.eql(["Hooked's onLive hook: thrown", "Hooked's onLive hook: rejected"]);
    expect(last.callCount).to.equal(1);
  });

  it('emits a warning that it gives, and runs a hook that it registers', async () => {
    const heard = sinon.spy();
    const hooked = withApp((ctx, app) => {
      app.events.on('warning', heard);
      ctx.onLive(() => ctx.onLive(() => ctx.warn('COLD', 'The cache is cold.')));
    });
    await start({ extensions: [hooked] });
    expect(heard.args).to.eql([[{ code: 'COLD', message: 'The cache is cold.' }]]);
  });
});

describe('the option strict', () => {
  const strict = { strict: true };
  const Misspelt = feature('Misspelt', { extensionsMeta: { chache: 1 } });

  it('rejects with every warning, before it builds the providers', async () => {
    const useFactory = sinon.spy();
    const extensions = [extension('Fussy', (ctx) => ctx.warn('FUSS', 'Look here.'))];
    const starting = start(
      { imports: [Misspelt], extensions, providersPerApp: [{ token: String, useFactory }] },
      strict,
    );
    await rejectsWith(starting, 'FUSS', 'Look here.', 'UNREAD_EXTENSIONS_META', '`strict`');
    expect(useFactory.callCount).to.equal(0);
  });

  it('rejects on a warning from a commit hook, and disposes what was started', async () => {
    const stop = sinon.spy();
    const late = extension('Late', (ctx) => [ctx.onCommit(() => ctx.warn('FUSS', 'Late.')), ctx.onDispose(stop)]);
    await rejectsWith(start({ extensions: [late] }, strict), 'FUSS');
    expect(stop.callCount).to.equal(1);
  });

  it('refuses a change that a fresh start would warn of, but not one that only removes an extension', async () => {
    const Optional = feature('Optional', { extensions: [extension('Extra')] });
    const app = await start({ imports: [Optional] }, strict);
    const codes = [];
    app.events.on('warning', ({ code }) => codes.push(code));
    await rejectsWith(app.get(ModuleManager).add(Misspelt), 'UNREAD_EXTENSIONS_META');
    await app.get(ModuleManager).remove(Optional);
    expect([codes, app.live.modules.length]).to.eql([['EXTENSION_REMOVED'], 1]);
  });
});
