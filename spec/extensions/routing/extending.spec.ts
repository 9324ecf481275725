import { expect } from 'chai';
import { ModuleManager } from 'mortise';
import {
  controller,
  defineRoute,
  guard,
  HTTP_INTERCEPTORS,
  limits,
  route,
  ROUTE_LIMITS,
  RouteKey,
  ROUTER,
  ROUTES,
  routesOf,
} from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, extensionOf, moduleOf, noting, status, text } from './fixtures.js';

describe('extending routing', () => {
  const routesIn = ({ app }) => routesOf(app.live);

  it('serves a hidden route, and says that it is hidden', async () => {
    const hidden = defineRoute({ method: 'GET', path: 'hidden', isHidden: true, handler: () => 'here' });
    const server = await start({ controllers: [echo()], extensions: [extensionOf(() => [hidden])] });
    expect(routesIn(server).map(({ isHidden }) => isHidden)).to.eql([false, true]);
    expect(await text(server, '/hidden')).to.equal('here');
  });

  it("gives a hidden route a key's whenHidden, unless it has a value", async () => {
    const key = new RouteKey<string>('a title', { whenHidden: 'none' });
    const hidden = (path, data) => defineRoute({ method: 'GET', path, isHidden: true, data, handler: () => '' });
    const extensions = [extensionOf(() => [hidden('a', []), hidden('b', [key.with('own')])])];
    const routes = routesIn(await start({ controllers: [echo()], extensions }));
    expect(routes.map((one) => one.get(key))).to.eql([undefined, 'none', 'own']);
    expect(routes.map((one) => one.getAll(key))).to.eql([[], ['none'], ['own']]);
  });

  it('lets an extension add data to a route at one mount, over its own', async () => {
    @controller()
    class Notes {
      @route('POST') @limits({ bodyBytes: 100 }) add() {}
    }
    const module = moduleOf('NotesModule', { controllers: [Notes] });
    const tighten = (ctx) => routesOf(ctx)[0].add(ROUTE_LIMITS.with({ bodyBytes: 1 }));
    const server = await start({
      imports: [
        { module, path: 'a' },
        { module, path: 'b' },
      ],
      extensions: [extensionOf(tighten, { after: [ROUTES], before: [ROUTER] })],
    });
    const init = { method: 'POST', body: 'long' };
    expect([await status(server, '/a', init), await status(server, '/b', init)]).to.eql([413, 204]);
    const late = start({ controllers: [Notes], extensions: [extensionOf(tighten, { after: [ROUTER] })] });
    await rejectsWith(late, 'LATE_ROUTE_DATA', '@limits()', 'before: [ROUTER]');
  });

  it('mounts a module by an import key that any module defines', async () => {
    const Plans = moduleOf('Plans', { defines: { importKeys: ['plan', 'note'], mountKeys: ['plan'] } });
    const importing = (path, keys) => ({ module: moduleOf(path, { controllers: [echo('GET', path)] }), ...keys });
    const server = await start({
      imports: [Plans, importing('a', { plan: 0 }), importing('b', { note: 1 }), importing('c', { plan: undefined })],
    });
    expect(routesIn(server).map(({ path, mount }) => [path, mount.edge.params.plan])).to.eql([['/a', 0]]);
  });

  it("names the members of a route's steps", async () => {
    class Outer {
      intercept(next) {
        return next.handle();
      }
    }
    class Inner extends Outer {}
    const server = await start({
      controllers: [echo('GET', '', [[noting([], ''), 'parameter']], [Inner])],
      providersPerReq: [{ token: HTTP_INTERCEPTORS, useClass: Outer, multi: true }],
    });
    expect(routesIn(server)[0].steps.map(({ members }) => members)).to.eql([['Noting'], ['Outer', 'Inner']]);
  });

  it("lists an overriding method's routes with its own class's", async () => {
    class Base {
      @route('GET', 'old') first() {}
      @route('GET', 'kept') second() {}
    }
    @controller()
    class Derived extends Base {
      @route('GET', 'new') override first() {}
    }
    expect(routesIn(await start({ controllers: [Derived] })).map(({ path }) => path)).to.eql(['/kept', '/new']);
  });

  it("keeps a controller's providers through a change when a generator gave them", async () => {
    class Clock {}
    function* providers() {
      yield Clock;
    }
    @controller({ providersPerReq: providers() })
    class Timed {
      @route('GET') read(clock: Clock) {
        return clock.constructor.name;
      }
    }
    const server = await start({ controllers: [Timed] });
    await server.app.get(ModuleManager).add(moduleOf('Other'));
    expect(await text(server, '/')).to.equal('Clock');
  });

  for (const [kind, wrap] of Object.entries({
    'an anonymous subclass': (type) => class extends type {},
    'a Proxy': (type) => new Proxy(type, {}),
  })) {
    it(`takes a controller and a singleton guard that a decorator wraps in ${kind}`, async () => {
      @wrap
      @guard({ isSingleton: true })
      class Twice {
        calls = 0;
        canActivate() {
          return ++this.calls <= 2 || 429;
        }
      }
      @wrap
      @controller()
      @limits({ bodyBytes: 1 })
      class Wrapped {
        @route('POST', '', [Twice]) add() {}
      }
      const server = await start({ controllers: [Wrapped] });
      const post = (body) => status(server, '/', { method: 'POST', body });
      expect([await post('a'), await post('ab'), await post('a')]).to.eql([204, 413, 429]);
      expect(routesIn(server)[0].name).to.include('Wrapped');
      expect(server.app.live.warnings).to.eql([]);
    });
  }

  it("builds a singleton guard's named subclass for each request", async () => {
    @guard({ isSingleton: true })
    class Once {
      calls = 0;
      canActivate() {
        return ++this.calls === 1;
      }
    }
    const server = await start({ controllers: [echo('GET', '', [class Derived extends Once {}])] });
    expect([await status(server, '/'), await status(server, '/')]).to.eql([200, 200]);
  });
});
