import { Application, type Extension, type ExtensionContext, injectable } from 'mortise';
import { HTTP, HttpErrorHandler } from 'mortise/http';
import { routesOf } from './groups.js';
import type { MountedRoute } from './mounted-route.js';
import type { PathTree } from './path-tree.js';
import { RouteInjector } from './route-injector.js';
import { CompiledRouter, type Router } from './router.js';
import { assertAllActedOn } from './unclaimed.js';

/** What each application's last router left for its next. */
const lastPaths = new WeakMap<Application, PathTree | undefined>();

/** Compiles each route into one function, and hands the lot to the server. */
@injectable()
export class RouterExtension implements Extension<Router> {
  constructor(private readonly app: Application) {}

  init(ctx: ExtensionContext): Router {
    const pipeline = ctx.results(HTTP)[0]!;
    const routes = routesOf(ctx) as MountedRoute[];
    assertAllActedOn(routes, ctx);

    // A request that matches nothing is the root module's to answer.
    const unmatched: RouteInjector = new RouteInjector(ctx.root, ctx, () => scope);
    const scope = unmatched.perRoute.keep('unmatched', { method: 'ALL', path: '/*' });
    const errorHandler = unmatched.resolver(HttpErrorHandler, ctx.root, false, 'The router');
    const { limits } = pipeline.settings;
    for (const route of routes) route.compile(limits);

    const paths = lastPaths.get(this.app);
    // Not passed on after a conflict, so that failed changes cannot pile up paths.
    lastPaths.delete(this.app);
    const router = new CompiledRouter(routes, errorHandler, paths);
    lastPaths.set(this.app, router.reusablePaths);
    pipeline.setDispatcher(router);
    return router;
  }
}
