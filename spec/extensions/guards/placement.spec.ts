import { expect } from 'chai';
import { inject, InjectionToken } from 'mortise';
import { controller, guard, GUARDS, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, moduleOf, noting, status } from '../routing/fixtures.js';

describe('where a guard is provided', () => {
  const CODE = new InjectionToken<number>('CODE');
  const code = (useValue) => [{ token: CODE, useValue }];

  it("shares a singleton between a module's controllers, also those with providers of their own", async () => {
    @guard({ isSingleton: true })
    class Once {
      calls = 0;
      canActivate() {
        return ++this.calls === 1 || 429;
      }
    }
    const controllers = ['a', 'b'].map((path) => {
      @controller({ providersPerReq: code(0) })
      class WithProviders {
        @route('GET', path, [Once]) read() {}
      }
      return WithProviders;
    });
    const server = await start({ controllers });
    expect([await status(server, '/a'), await status(server, '/b')]).to.eql([204, 429]);
  });

  it("builds an import's singleton from the importer's providers", async () => {
    @guard({ isSingleton: true })
    class Refusing {
      constructor(@inject(CODE) readonly code) {}
      canActivate() {
        return this.code;
      }
    }
    const module = moduleOf('Inner', { providersPerMod: code(404), controllers: [echo()] });
    const server = await start({ providersPerMod: code(403), imports: [{ module, path: '', guards: [Refusing] }] });
    expect(await status(server, '/')).to.equal(403);
  });

  it("lets a guard inject a controller's own providers", async () => {
    @guard()
    class Refusing {
      constructor(@inject(CODE) readonly code) {}
      canActivate() {
        return this.code;
      }
    }
    @controller({ providersPerReq: code(403) })
    class WithProviders {
      @route('GET', '', [Refusing]) read() {}
    }
    expect(await status(await start({ controllers: [WithProviders] }), '/')).to.equal(403);
  });

  it('lets a guard inject one that only a later route names', async () => {
    @guard()
    class Later {
      canActivate() {
        return 403;
      }
    }
    @guard()
    class Earlier {
      constructor(readonly later: Later) {}
      canActivate() {
        return this.later.canActivate();
      }
    }
    const server = await start({ controllers: [echo('GET', 'a', [Earlier]), echo('GET', 'b', [Later])] });
    expect(await status(server, '/a')).to.equal(403);
  });

  it('gives only the guarded routes as the result of GUARDS', async () => {
    const { app } = await start({ controllers: [echo('GET', 'open'), echo('GET', 'shut', [noting([], '')])] });
    const guarded = app.live.results(GUARDS).flat();
    expect(guarded.map(({ path }) => path)).to.eql(['/shut']);
  });

  it('refuses null in a list of guards', () =>
    rejectsWith(start({ controllers: [echo('GET', '', [null])] }), 'INVALID_GUARD', 'Echo.answer'));
});
