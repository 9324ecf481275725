import { createHook } from 'node:async_hooks';
import { expect } from 'chai';
import {
  BODY,
  controller,
  GUARDS,
  HTTP,
  INTERCEPTORS,
  InterceptorsModule,
  RequestContext,
  route,
  RouteKey,
  ROUTER,
  ROUTES,
  RoutingModule,
} from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, extensionOf, json, moduleOf, noting, status } from './fixtures.js';

describe('steps and stacks', () => {
  const step = (seen, name) => ({ name, run: (ctx, next) => (seen.push(name), next(ctx)) });
  const adding = (added, order) =>
    extensionOf(
      (ctx) =>
        ctx
          .results(ROUTES)
          .flat()
          .forEach((one) => one.addStep(added)),
      order,
    );
  class Pass {
    intercept(next) {
      return next.handle();
    }
  }
  const bare = { stack: [RoutingModule] };

  it("runs steps in their groups' order", async () => {
    const seen = [];
    let routes;
    const server = await start({
      controllers: [echo('POST', '', [noting(seen, 'guard')], [Pass])],
      extensions: [
        adding(step(seen, 'validation'), { after: [BODY], before: [INTERCEPTORS] }),
        extensionOf((ctx) => (routes = ctx.results(ROUTER)[0].routes), { after: [ROUTER] }),
      ],
    });
    await server.fetch('/', { method: 'POST' });
    expect(routes[0].steps.map(({ name }) => name)).to.eql(['guards', 'body', 'validation', 'interceptors']);
    expect(seen).to.eql(['guard', 'validation']);
  });
  it('shows unmatched requests to a step before routing', async () => {
    const seen = [];
    const server = await start({
      extensions: [extensionOf((ctx) => ctx.results(HTTP)[0].addStep(step(seen, 'early')), { after: [HTTP] })],
    });
    expect([await status(server, '/none'), seen]).to.eql([404, ['early']]);
  });
  it('refuses a step for a compiled route', () =>
    rejectsWith(
      start({ controllers: [echo()], extensions: [adding(step([], 'x'), { after: [ROUTER] })] }),
      'LATE_STEP',
      'before: [ROUTER]',
    ));
  it('serves with routing alone, and with interceptors but no guards or body', async () => {
    expect(await status(await start({ controllers: [echo()] }, bare), '/')).to.equal(200);
    expect(
      await status(await start({ controllers: [echo('GET', '', [], [Pass])] }, { stack: [InterceptorsModule] }), '/'),
    ).to.equal(200);
  });
  it('refuses guards and interceptors that nothing would run, even if their group has a member', async () => {
    const guards = [noting([], '')];
    await rejectsWith(start({ guards }, bare), 'MISSING_EXTENSION', 'AppModule', 'GuardsModule');
    for (const [group, type, fix] of [
      [GUARDS, echo('GET', '', guards), 'GuardsModule'],
      [INTERCEPTORS, echo('GET', '', [], [Pass]), 'InterceptorsModule'],
    ] as const) {
      for (const extensions of [[], [extensionOf(() => [], { group })]]) {
        await rejectsWith(start({ controllers: [type], extensions }, bare), 'MISSING_EXTENSION', 'Echo.answer', fix);
      }
    }
  });
  it("carries a RouteKey's values, and needs the key's owner", async () => {
    const owner = moduleOf('CacheModule');
    const ttl = new RouteKey<number>('@cached()', { owner: () => owner });
    @controller()
    @ttl.decorator(1)
    class Cached {
      @route('GET')
      @ttl.decorator(2)
      read(ctx: RequestContext) {
        return [ctx.route!.get(ttl), ctx.route!.getAll(ttl)];
      }
    }
    expect(await json(await start({ controllers: [Cached], imports: [owner] }), '/')).to.eql([2, [1, 2]]);
    await rejectsWith(start({ controllers: [Cached] }), 'MISSING_EXTENSION', '@cached()', 'CacheModule');
  });
  it('creates no promise for a route whose steps are all synchronous', async () => {
    let promises = 0;
    const hook = createHook({ init: (_id, type) => void (type === 'PROMISE' && promises++) });
    // The tick comes once the server has written the answer and released the request.
    const watch = {
      name: 'watch',
      run: (ctx, next) => (hook.enable(), process.nextTick(() => hook.disable()), next(ctx)),
    };
    const server = await start({
      controllers: [echo('GET', 'sync/:id', [noting([], '')]), echo('GET', 'async', [], [Pass])],
      extensions: [extensionOf((ctx) => ctx.results(HTTP)[0].addStep(watch), { after: [HTTP] })],
    });
    expect([await status(server, '/sync/1'), promises]).to.eql([200, 0]);
    await server.fetch('/async');
    expect(promises).to.be.above(0);
  });
});
