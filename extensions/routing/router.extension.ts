import { type Extension, type ExtensionContext, injectable } from 'mortise';
import { HTTP, HttpErrorHandler } from 'mortise/http';
import { ROUTES } from './groups.js';
import type { MountedRoute } from './mounted-route.js';
import { RouteInjector } from './route-injector.js';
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
    const unmatched: RouteInjector = new RouteInjector(ctx.root, ctx, () => scope);
    const scope = unmatched.perRoute.keep('unmatched', { method: 'ALL', path: '/*' });
    const router = new CompiledRouter(unmatched.resolver(HttpErrorHandler, ctx.root, false, 'The router'));
    routes.forEach((route) => router.add(route.compile(pipeline.settings.limits)));
    pipeline.setDispatcher(router);
    return router;
  }
}
