import { expect } from 'chai';
import { Application, Feature, forwardRef } from 'mortise';
import { Logger, LoggerModule } from 'mortise/logger';
import {
  controller,
  defineRoute,
  guard,
  GUARDS,
  HTTP_INTERCEPTORS,
  InterceptorsModule,
  limits,
  route,
  ROUTE_GUARDS,
  ROUTE_INTERCEPTORS,
  RouteKey,
  ROUTER,
  ROUTES,
  routesOf,
  RoutingModule,
  RestModule,
} from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { RecordingLogger, restRoot } from '../../support/http.js';
import { echo, extensionOf, moduleOf, noting } from './fixtures.js';

async function warningsOf(metadata, stack = [RoutingModule]) {
  const providersPerApp = [{ token: Logger, useValue: new RecordingLogger() }, ...(metadata.providersPerApp ?? [])];
  const app = await Application.create(restRoot({ ...metadata, providersPerApp }, [LoggerModule, ...stack]));
  const { warnings } = app.live;
  await app.close();
  return warnings.map(({ code, message }) => `${code}: ${message}`);
}

/** Expects one warning for each list of parts, in order. */
function expectWarnings(warnings: string[], ...expected: string[][]) {
  expect(warnings).to.have.length(expected.length);
  expected.forEach((parts, index) => parts.forEach((part) => expect(warnings[index]).to.include(part)));
}

const beforeRouter = (init) => extensionOf(init, { after: [ROUTES], before: [ROUTER] });
const UNCLAIMED = 'UNCLAIMED_DECLARATION';

class Pass {
  intercept(next) {
    return next.handle();
  }
}

describe('what routing would ignore', () => {
  describe('guards and interceptors', () => {
    const guards = [noting([], '')];
    const stepNamed = (name) =>
      beforeRouter((ctx) =>
        routesOf(ctx).forEach((one) => one.addStep({ name, run: (request, next) => next(request) })),
      );

    for (const [name, feature, type, fix] of [
      ['guards', ROUTE_GUARDS, echo('GET', '', guards), 'GuardsModule'],
      ['interceptors', ROUTE_INTERCEPTORS, echo('GET', '', [], [Pass]), 'InterceptorsModule'],
    ] as const) {
      it(`warns of ${name} that only a step of that name stands for`, async () => {
        const warnings = await warningsOf({ controllers: [type], extensions: [stepNamed(name)] });
        expectWarnings(warnings, [UNCLAIMED, 'Echo.answer', fix, 'ctx.claim']);
      });
      it(`lets any extension claim ${name}, and refuses the routes that it leaves`, async () => {
        const extensions = [beforeRouter((ctx) => ctx.claim(feature, routesOf(ctx)[0]))];
        expect(await warningsOf({ controllers: [type], extensions })).to.eql([]);
        const imports = [{ module: moduleOf('Other', { controllers: [type] }), path: 'other' }];
        await rejectsWith(warningsOf({ controllers: [type], extensions, imports }), 'MISSING_EXTENSION', fix);
      });
    }
    it("warns of a module's guards that only a group of that name stands for", async () => {
      const warnings = await warningsOf({ guards, extensions: [extensionOf(() => [], { group: GUARDS })] });
      expectWarnings(warnings, [UNCLAIMED, 'AppModule has guards']);
    });
    it("refuses a module's guards when only a step has that name", () =>
      rejectsWith(
        warningsOf({ guards, controllers: [echo()], extensions: [stepNamed('guards')] }),
        'MISSING_EXTENSION',
      ));
    it('warns of a guard that is a provider in an application that runs none', async () => {
      @guard()
      class Everywhere {}
      expectWarnings(await warningsOf({ providersPerApp: [Everywhere] }), [UNCLAIMED, 'Everywhere', 'GuardsModule']);
      expect(await warningsOf({ providersPerApp: [Everywhere] }, [RestModule])).to.eql([]);
    });

    const providersPerReq = [{ token: HTTP_INTERCEPTORS, useClass: Pass, multi: true }];
    it('refuses providers of HTTP_INTERCEPTORS that nothing would run', () =>
      rejectsWith(warningsOf({ providersPerReq }), 'UNUSED_PROVIDER', 'InterceptorsModule'));
    it('warns of interceptors that no route can see', async () => {
      const imports = [{ module: moduleOf('Posts', { controllers: [echo()] }), path: 'posts' }];
      const under = (metadata) => warningsOf(metadata, [InterceptorsModule]);
      expectWarnings(await under({ imports, providersPerReq }), [
        'UNUSED_INTERCEPTORS',
        'AppModule',
        'Pass',
        'exports',
      ]);
      for (const metadata of [
        { imports, providersPerReq, exports: [forwardRef(() => HTTP_INTERCEPTORS)] },
        { imports: [{ module: moduleOf('Lender', { providersPerReq }), exports: [HTTP_INTERCEPTORS] }] },
        { providersPerApp: providersPerReq },
        { providersPerReq, extensions: [extensionOf(() => [defineRoute({ method: 'GET', handler: () => '' })])] },
      ]) {
        expect(await under(metadata)).to.eql([]);
      }
    });
  });

  describe('decorators', () => {
    @controller()
    @limits({ bodyBytes: 1 })
    class Posts {
      @route('GET') list() {}
      @route('POST') @limits({ bodyBytes: 2 }) add() {}
    }

    it('warns once of a controller that is only a provider', async () => {
      expectWarnings(await warningsOf({ providersPerMod: [Posts] }), [
        UNCLAIMED,
        'Posts in AppModule has @controller()',
        '`controllers`',
      ]);
    });
    it('warns of it with no RoutingModule too', async () => {
      expect((await warningsOf({ providersPerMod: [Posts] }, [])).join()).to.include(
        'Posts in AppModule has @controller()',
      );
    });
    it('accepts a listed controller that is a provider too, or that a subclass is provided for', async () => {
      class Better extends Posts {}
      for (const provider of [Posts, { token: Posts, useClass: Better }]) {
        expect(await warningsOf({ controllers: [Posts], providersPerMod: [provider] })).to.eql([]);
      }
    });
    for (const stack of [[RoutingModule], []]) {
      it(`warns of a route or a limit on a service, ${stack.length ? 'with' : 'without'} RoutingModule`, async () => {
        class Routed {
          @route('GET') list() {}
        }
        @limits({ bodyBytes: 1 })
        class Limited {}
        expectWarnings(
          await warningsOf({ providersPerMod: [Routed, Limited] }, stack),
          [UNCLAIMED, 'Routed.list', '@controller()'],
          [UNCLAIMED, 'Limited in AppModule has @limits()'],
        );
      });
    }
    it("warns of data on a controller's method that is no route, and of an inherited static route", async () => {
      class Base {
        @route('GET', 'static') static read() {}
      }
      @controller()
      class Mixed extends Base {
        @route('GET') @limits({ bodyBytes: 1 }) list() {}
        @limits({ bodyBytes: 1 }) helper() {}
        @limits({ bodyBytes: 1 }) static list() {}
      }
      expectWarnings(
        await warningsOf({ controllers: [Mixed] }),
        [UNCLAIMED, 'Mixed.helper has @limits()'],
        [UNCLAIMED, 'Mixed.list has @limits()'],
        [UNCLAIMED, 'Mixed.read', 'static'],
      );
    });
  });

  describe('options', () => {
    const serving = (more) => ({ extensions: [extensionOf(() => [{ method: 'GET', handler: () => '', ...more }])] });

    it('warns of a key that defineRoute does not take', async () => {
      expectWarnings(await warningsOf(serving({ guard: [] })), ['IGNORED_ROUTE_OPTION', '`guard`', 'guards']);
    });
    it("warns of a route's headerBytes", async () => {
      @controller()
      class Small {
        @route('GET') @limits({ headerBytes: 1 } as never) read() {}
      }
      expectWarnings(await warningsOf({ controllers: [Small] }), ['IGNORED_ROUTE_OPTION', 'Small.read', 'HttpModule']);
    });
  });

  describe("a RouteKey's feature", () => {
    const feature = new Feature('@cached()', { owner: 'CacheModule', isRequired: true });
    const TTL = new RouteKey<number>('@cached()', { feature });
    @controller()
    class Cached {
      @route('GET') @TTL.decorator(1) read() {}
    }

    it('needs a claim', async () => {
      await rejectsWith(warningsOf({ controllers: [Cached] }), 'MISSING_EXTENSION', 'Cached.read', 'CacheModule');
      const extensions = [beforeRouter((ctx) => ctx.claim(feature))];
      expect(await warningsOf({ controllers: [Cached], extensions })).to.eql([]);
    });
    it('needs one for data that an extension added, as an owner is needed', async () => {
      const Owner = moduleOf('CacheModule');
      for (const key of [TTL, new RouteKey<number>('@cached()', { owner: () => Owner })]) {
        const extensions = [beforeRouter((ctx) => routesOf(ctx)[0].add(key.with(1)))];
        await rejectsWith(warningsOf({ controllers: [echo()], extensions }), 'MISSING_EXTENSION', 'CacheModule');
      }
    });
  });
});
