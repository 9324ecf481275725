import { expect } from 'chai';
import { inject, injectable } from 'mortise';
import { controller, HTTP_INTERCEPTORS, HttpError, QUERY_PARAMS, route, RoutingModule } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, json, moduleOf, text } from '../routing/fixtures.js';

describe('interceptors', () => {
  const wrapping = (name) =>
    class {
      async intercept(next) {
        return { [name]: await next.handle() };
      }
    };
  const provided = (name) => [{ token: HTTP_INTERCEPTORS, useClass: wrapping(name), multi: true }];

  it("wraps from the outermost level down to the route's own", async () => {
    const server = await start({
      providersPerReq: provided('req'),
      providersPerRou: provided('rou'),
      providersPerMod: provided('mod'),
      providersPerApp: provided('app'),
      controllers: [echo('GET', '', [], [wrapping('a'), wrapping('b')])],
    });
    expect(await json(server, '/')).to.eql({ app: { mod: { rou: { req: { a: { b: { route: '/' } } } } } } });
  });
  it('may catch an error, call again, or not call at all, and uses DI', async () => {
    let calls = 0;
    class Retry {
      intercept(next) {
        return next.handle().catch(() => next.handle());
      }
    }
    @injectable()
    class Cache {
      constructor(@inject(QUERY_PARAMS) readonly query) {}
      intercept(next) {
        return this.query.cached ?? next.handle();
      }
    }
    @controller()
    class Flaky {
      @route('GET', '', [], [Cache, Retry]) read() {
        if (++calls === 1) throw new HttpError(503);
        return 'fresh';
      }
    }
    const server = await start({ controllers: [Flaky] });
    expect([await text(server, '/?cached=old'), calls]).to.eql(['old', 0]);
    expect([await text(server, '/'), calls]).to.eql(['fresh', 2]);
  });
  it("keeps a module's interceptors to its own routes", async () => {
    const module = moduleOf('Wrapped', { providersPerReq: provided('own'), controllers: [echo()] });
    const server = await start({ controllers: [echo()], imports: [{ module, path: 'm' }] });
    expect([await json(server, '/'), await json(server, '/m')]).to.eql([{ route: '/' }, { own: { route: '/m' } }]);
  });
  it('refuses an undefined interceptor, and a provider that is not multi', async () => {
    await rejectsWith(start({ controllers: [echo('GET', '', [], [undefined])] }), 'UNDEFINED_CLASS', 'Echo.answer');
    await rejectsWith(
      start({ controllers: [echo()], providersPerReq: [{ token: HTTP_INTERCEPTORS, useValue: [] }] }),
      'MIXED_MULTI',
      'multi: true',
    );
  });
  it('refuses provided interceptors without InterceptorsModule', () =>
    rejectsWith(
      start({ providersPerApp: provided('a') }, { stack: [RoutingModule] }),
      'UNUSED_PROVIDER',
      'InterceptorsModule',
    ));
});
