import { type Extension, type ExtensionContext, injectable } from 'mortise';
import { HTTP, HttpErrorHandler } from 'mortise/http';
import { ROUTES } from './groups.js';
import type { MountedRoute } from './mounted-route.js';
import { CompiledRouter, type Router } from './router.js';
import { assertAllActedOn } from './unclaimed.js';

/** Compiles each route into one function, and hands the lot to the server. */
@injectable()
export class RouterExtension implements Extension<Router> {
  init(ctx: ExtensionContext): Router {
    const pipeline = ctx.results(HTTP)[0]!;
    const routes = ctx.results(ROUTES).flat() as MountedRoute[];
    assertAllActedOn(routes, ctx);

    // A request that matches nothing is the root module's to answer.
    const unmatched = ctx.planScope('Req', ctx.keepScope('Rou', 'unmatched', { method: 'ALL', path: '/*' }));
    const errorHandler = unmatched.resolver(ctx.root, HttpErrorHandler, { neededBy: 'The router' });
    const router = new CompiledRouter((request) => errorHandler((request.scope ??= unmatched.open(request))));
    for (const route of routes) router.add(route.compile(pipeline.settings.limits));
    pipeline.setDispatcher(router);
    return router;
  }
}
