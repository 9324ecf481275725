import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { featureModule, inject, InjectionToken, ModuleManager } from 'mortise';
import { HTTP } from 'mortise/http';
import { controller, HttpErrorHandler, HttpModule, RequestContext, route } from 'mortise/rest';
import { start } from '../support/http.js';

describe('the async context of long-lived work', () => {
  const storage = new AsyncLocalStorage<string>();
  let seen: Record<string, string | undefined>;
  const note = (place: string) => (seen[place] = storage.getStore() ?? 'none');
  const startIn = (metadata) => storage.run('start-up', () => start(metadata));

  beforeEach(() => void (seen = {}));
  after(() => storage.disable());

  it("is start-up's in all that a change builds, and the caller's in its function and listeners", async () => {
    class Service {
      made = note('constructor');
      onInit = () => note('onInit');
    }
    class Hooked {
      init(ctx) {
        note('init');
        for (const hook of ['onCommit', 'onLive', 'onRetire']) ctx[hook](() => note(hook));
      }
    }
    @featureModule({ providersPerMod: [Service] })
    class Plugin {}
    const { app } = await startIn({ extensions: [Hooked] });
    seen = {};
    app.events.on('change', () => note('listener'));
    await storage.run('caller', async () => {
      await app.get(ModuleManager).change((tx) => (note('function'), tx.add(Plugin)));
      note('afterwards');
    });
    const placesOf = (store) => Object.keys(seen).filter((place) => seen[place] === store);
    expect(placesOf('start-up')).to.have.members(['init', 'constructor', 'onInit', 'onCommit', 'onLive', 'onRetire']);
    expect(placesOf('caller')).to.eql(['function', 'listener', 'afterwards']);
  });

  it("is start-up's in a default that is built late, and in a late onLive", async () => {
    const LATE = new InjectionToken('LATE', { default: { useFactory: () => note('default') } });
    let context;
    class Keeper {
      init = (ctx) => void (context = ctx);
    }
    const { app } = await startIn({ extensions: [Keeper] });
    storage.run('caller', () => {
      app.get(LATE);
      context.onLive(() => note('onLive'));
    });
    expect(seen).to.eql({ default: 'start-up', onLive: 'start-up' });
  });

  class PerRequest {
    init(ctx) {
      ctx.results(HTTP)[0].addStep({ name: 'store', run: (request, next) => storage.run(request.path, next, request) });
    }
  }
  const extensions = [{ extension: PerRequest, after: [HTTP] }];

  it("is start-up's in a Rou provider, which the first request builds", async () => {
    const [ROU, REQ] = [new InjectionToken('ROU'), new InjectionToken('REQ')];
    @controller({
      providersPerRou: [{ token: ROU, useFactory: () => note('Rou') }],
      providersPerReq: [{ token: REQ, useFactory: () => note('Req') }],
    })
    class Home {
      @route('GET', 'first')
      show(@inject(ROU) _perRoute, @inject(REQ) _perRequest) {}
    }
    await (await startIn({ extensions, controllers: [Home] })).fetch('/first');
    expect(seen).to.eql({ Rou: 'start-up', Req: '/first' });
  });

  it("is not another request's when a time-out is handled", async () => {
    let finish;
    @controller()
    class Slow {
      @route('GET', 'first')
      first(ctx: RequestContext) {
        ctx.waitUntil(new Promise((resolve) => (finish = resolve)));
      }
      @route('GET', 'second')
      second() {
        return new Promise(() => {});
      }
    }
    class Noting extends HttpErrorHandler {
      override handleError(error, ctx) {
        note('error handler');
        return super.handleError(error, ctx);
      }
    }
    const { fetch } = await startIn({
      extensions,
      imports: [HttpModule.withParams({ limits: { handlerTimeoutMs: 16 } })],
      providersPerApp: [{ token: HttpErrorHandler, useClass: Noting }],
      controllers: [Slow],
    });
    await fetch('/first');
    expect((await fetch('/second')).status).to.equal(503);
    finish();
    expect(seen).to.eql({ 'error handler': 'start-up' });
  });
});
