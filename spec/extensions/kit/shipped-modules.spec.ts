import { once } from 'node:events';
import { expect } from 'chai';
import { featureModule, inject, InjectionToken, ModuleManager } from 'mortise';
import { CorsModule } from 'mortise/cors';
import { HealthModule } from 'mortise/health';
import { packageOf } from 'mortise/kit';
import { fromRequest, MiddlewareModule } from 'mortise/middleware';
import { OtelModule } from 'mortise/otel';
import { controller, RequestContext, route } from 'mortise/rest';
import { LAST_EVENT_ID, sse, SseModule } from 'mortise/sse';
import { StaticModule } from 'mortise/static';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { gate } from '../http/support.js';

const CONFIG = new InjectionToken('CONFIG');
const [APP, OTHER] = ['https://app.test', 'https://other.test'];
const providersPerApp = [{ token: CONFIG, useValue: { origin: APP, folder: import.meta.dirname, probes: 'probes' } }];
const fromConfig = (make) => ({ useFactory: async (config) => make(config), deps: [CONFIG] });
const configured = () => [
  CorsModule.withParams(fromConfig(({ origin }) => ({ origins: origin }))),
  HealthModule.withParams(fromConfig(({ probes }) => ({ path: probes }))),
  OtelModule.withParams(fromConfig(() => ({ keepQuery: ['page'] }))),
  { ...StaticModule.withParams(fromConfig(({ folder }) => ({ root: folder }))), path: 'files' },
];
const allowedOrigin = async (fetch, path, origin) =>
  (await fetch(path, { headers: { origin } })).headers.get('access-control-allow-origin');

describe('modules that are built on the kit', () => {
  it('say that Mortise ships them', () => {
    for (const type of [CorsModule, HealthModule, MiddlewareModule, OtelModule, SseModule, StaticModule]) {
      expect(packageOf(type), type.name).to.equal('mortise');
    }
  });

  it('take their settings from a factory', async () => {
    const { app, fetch } = await start({ providersPerApp, imports: configured() });
    expect((await fetch('/probes/live')).status).to.equal(200);
    expect((await fetch('/files/shipped-modules.spec.ts')).status).to.equal(200);
    expect(await allowedOrigin(fetch, '/probes/live', APP)).to.equal(APP);
    expect(await allowedOrigin(fetch, '/probes/live', OTHER)).to.equal(null);
    expect(app.live.warnings).to.eql([]);
  });

  it('check what a factory makes', async () => {
    for (const [type, code] of [
      [CorsModule, 'INVALID_CORS_OPTION'],
      [HealthModule, 'INVALID_HEALTH_OPTION'],
      [OtelModule, 'INVALID_OTEL_OPTION'],
      [StaticModule, 'INVALID_STATIC_OPTION'],
    ]) {
      const imports = [type.withParams({ useFactory: () => ({ misspelt: 1 }) })];
      await rejectsWith(start({ imports }), code, '`misspelt`');
    }
  });

  it("refuse a factory's settings that differ from another import's", async () => {
    for (const other of [
      CorsModule.withParams({ origins: OTHER }),
      HealthModule.withParams({ path: 'other' }),
      OtelModule.withParams({ keepQuery: [] }),
    ]) {
      const imports = [...configured(), other];
      await rejectsWith(start({ providersPerApp, imports }), 'CONFLICTING_SETTINGS');
    }
    await start({ providersPerApp, imports: [...configured(), CorsModule.withParams({ origins: APP })] });
  });

  it('follow a change of the provider that their settings come from', async () => {
    @featureModule()
    class ConfigModule {}
    const config = (origin) => ({
      id: 'config',
      module: ConfigModule,
      providersPerApp: [{ token: CONFIG, useValue: { origin } }],
    });
    const { app, fetch } = await start({ imports: [config(APP), configured()[0]] });
    await app.get(ModuleManager).change((tx) => {
      tx.remove('config');
      tx.add(config(OTHER));
    });
    expect(await allowedOrigin(fetch, '/', OTHER)).to.equal(OTHER);
    expect(await allowedOrigin(fetch, '/', APP)).to.equal(null);
  });

  it('end a stream whose module comes back behind a guard', async () => {
    @controller()
    class FeedController {
      @sse()
      @route('GET', 'feed')
      async *feed(@inject(RequestContext) ctx) {
        yield { data: 'before' };
        await once(ctx.signal, 'abort');
      }
    }
    @featureModule({ controllers: [FeedController] })
    class FeedModule {}
    class Refuse {
      canActivate = () => false;
    }
    const { app, fetch } = await start({ imports: [SseModule, { module: FeedModule, path: '' }] });
    const response = await fetch('/feed');
    await app.get(ModuleManager).change((tx) => {
      tx.remove(FeedModule);
      tx.add({ module: FeedModule, path: '', guards: [Refuse] });
    });
    expect(await response.text()).to.equal('data: before\n\n');
    expect((await fetch('/feed')).status).to.equal(401);
  });

  it('leave a stream open through an unrelated change', async () => {
    const USER = new InjectionToken('USER');
    const changed = gate();
    @controller()
    class FeedController {
      @sse()
      @route('GET', 'feed')
      async *feed(@inject(RequestContext) ctx, @inject(LAST_EVENT_ID) _id, @inject(USER) _user) {
        yield { data: 'before' };
        await changed.opened;
        yield { data: `stopped: ${ctx.stopSignal.aborted}` };
      }
    }
    @featureModule()
    class OtherModule {}
    const { app, fetch } = await start({
      imports: [...configured(), SseModule, MiddlewareModule],
      middleware: [(_req, _res, next) => next()],
      controllers: [FeedController],
      providersPerApp,
      providersPerReq: [{ token: USER, ...fromRequest('user') }],
    });
    const response = await fetch('/feed');
    await app.get(ModuleManager).add(OtherModule);
    changed.open();
    expect(await response.text()).to.equal('data: before\n\ndata: stopped: false\n\n');
  });
});
