import { expect } from 'chai';
import { Application, featureModule, InjectionToken, ModuleManager, rootModule } from 'mortise';
import { ImportSettings, settingsProvider } from 'mortise/kit';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { running } from '../../support/hooks.js';

const HOST = new InjectionToken('HOST');
const fromHost = { useFactory: async (host) => ({ host }), deps: [HOST] };

async function start(metadata) {
  @rootModule({
    ...metadata,
    providersPerApp: [{ token: HOST, useValue: 'injected' }, ...(metadata.providersPerApp ?? [])],
  })
  class AppModule {}
  const app = await Application.create(AppModule);
  running.add(app);
  return app;
}

describe('settingsProvider', () => {
  const MAIL = new InjectionToken('MAIL');
  const provide = (settings) => start({ providersPerApp: [settingsProvider(MAIL, settings)] });

  it('provides a value, or what a factory makes', async () => {
    const value = { host: 'written' };
    expect((await provide(value)).get(MAIL)).to.equal(value);
    expect((await provide(fromHost)).get(MAIL)).to.eql({ host: 'injected' });
  });

  it('refuses an option beside a factory', async () => {
    await rejectsWith(provide({ ...fromHost, port: 25 }), 'INVALID_PROVIDER', 'MAIL', '`port`');
  });
});

describe('ImportSettings', () => {
  const MAIL = new ImportSettings('mail');

  /** `choose` picks the module instances whose settings the extension reads. */
  function mailModule(choose) {
    const read = [];
    class MailExtension {
      async init(ctx) {
        read.length = 0;
        for (const module of choose(ctx)) read.push(await MAIL.read(module));
      }
    }
    @featureModule({ extensions: [MailExtension] })
    class MailModule {}
    return { read, MailModule, mail: (settings) => ({ module: MailModule, ...MAIL.params(settings) }) };
  }

  it('gives each import its own, whether a value, a factory, `extensionsMeta` or none', async () => {
    const { read, mail, MailModule } = mailModule((ctx) => ctx.modules);
    const imports = [mail({ host: 'written' }), mail(fromHost), MailModule];
    const app = await start({ imports, extensionsMeta: { mail: { host: 'root' } } });
    expect(read).to.eql([{ host: 'written' }, { host: 'injected' }, undefined, { host: 'root' }]);
    expect(app.live.warnings).to.eql([]);
  });

  it('stops start-up if settings differ and the extension reads only one', async () => {
    const { mail } = mailModule((ctx) => [ctx.module]);
    const [a, b, otherFactory] = [{ host: 'a' }, { host: 'b' }, { useFactory: () => ({}) }];
    for (const pair of [
      [a, b],
      [a, fromHost],
      [fromHost, a],
      [fromHost, otherFactory],
    ]) {
      await rejectsWith(start({ imports: pair.map(mail) }), 'CONFLICTING_SETTINGS', 'MailModule');
    }
    for (const same of [a, fromHost]) await start({ imports: [mail(same), mail({ ...same })] });
  });

  it('does not run a factory again for an unrelated change', async () => {
    const { read, mail } = mailModule((ctx) => [ctx.module]);
    const useFactory = sinon.fake(() => ({}));
    const app = await start({ imports: [mail({ useFactory })] });
    @featureModule()
    class OtherModule {}
    await app.get(ModuleManager).add(OtherModule);
    expect(useFactory.callCount).to.equal(1);
    expect(read[0]).to.equal(useFactory.firstCall.returnValue);
  });

  it('refuses a factory that returns no object', async () => {
    const { mail } = mailModule((ctx) => [ctx.module]);
    await rejectsWith(start({ imports: [mail({ useFactory() {} })] }), 'INVALID_SETTINGS_FACTORY', 'MailModule');
  });
});
