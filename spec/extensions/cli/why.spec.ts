import { expect } from 'chai';
import { featureModule, InjectionToken, rootModule } from 'mortise';
import { reportOn } from '../../../extensions/cli/report.worker.js';

function inspect(metadata, flags) {
  @rootModule(metadata)
  class AppModule {}
  return reportOn(AppModule, { command: 'inspect', flags });
}

describe('mortise inspect', () => {
  const USER = new InjectionToken('USER');

  for (const level of ['App', 'Mod']) {
    it(`explains a token that has only its default, at ${level}`, async () => {
      const RETRIES = new InjectionToken('RETRIES', { default: { level, useValue: 3 } });
      @featureModule({ providersPerMod: [{ token: USER, useFactory: (retries) => retries, deps: [RETRIES] }] })
      class MailModule {}
      expect((await inspect({ imports: [MailModule] }, { why: 'RETRIES' })).split('\n')).to.eql([
        `RETRIES at ${level}, in AppModule, MailModule:`,
        `  wins  RETRIES  (default), ${level}  it is the token's default, and no provider is visible`,
      ]);
    });
  }

  it('says where a default wins over a private provider, and builds no default to find out', async () => {
    const RETRIES = new InjectionToken('RETRIES', {
      default: { level: 'Mod', useFactory: () => expect.fail('It was built.') },
    });
    @featureModule({ providersPerMod: [{ token: RETRIES, useValue: 5 }] })
    class MailModule {}
    const text = await inspect({ imports: [MailModule] }, { why: 'RETRIES' });
    expect(text).to.match(/at Mod, in AppModule:\n +wins .*\(default\).*\n +loses .*MailModule.* not exported/);
    expect(text).to.match(/at Mod, in MailModule:\n +wins .*MailModule, Mod +the module declares it itself$/);
  });

  describe('with a decorated provider', () => {
    class Mailer {}
    class Tracing {
      init(ctx) {
        ctx.root.decorate(Mailer, (inner) => ({ inner }));
      }
    }
    const metadata = { providersPerMod: [Mailer], extensions: [Tracing] };

    it('names that provider as the one winner', async () => {
      const [{ providers }] = JSON.parse(await inspect(metadata, { why: 'Mailer', json: true }));
      expect(providers).to.have.length(1);
      expect(providers[0]).to.include({ provider: 'Mailer', module: 'AppModule', wins: true });
    });

    it('names the extension that wraps it', async () => {
      expect(await inspect(metadata, { why: 'Mailer' })).to.match(/declares it itself; wrapped by Tracing$/);
    });

    it('lists it once', async () => {
      const [{ providers }] = JSON.parse(await inspect(metadata, { json: true })).modules;
      expect(providers.filter(({ name }) => name === 'Mailer')).to.eql([{ name: 'Mailer', level: 'Mod' }]);
    });
  });
});
