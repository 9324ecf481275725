import type { ExtensionContext } from 'mortise';
import { type Dispatcher, HTTP, HttpErrorHandler, type RequestContext, type Route } from 'mortise/http';
import { routesOf } from './groups.js';
import type { MountedRoute } from './mounted-route.js';
import { RouteInjector } from './route-injector.js';
import { stillServedBy } from './still-served.js';

/** All that a router needs but the matching of paths. It can be spread into a `Dispatcher`. */
export interface CompiledRoutes extends Pick<Dispatcher, 'errorHandler' | 'serves'> {
  readonly routes: readonly Route[];
  /** Gives a request its route and that route's limits, and runs the steps and the handler. Set `pathParams` first. */
  readonly run: (route: Route, request: RequestContext) => unknown;
}

/**
 * Folds each route's steps and handler into one function. A member of `ROUTER` calls it, in `init`.
 *
 * @example
 * const compiled = compileRoutes(ctx);
 * ctx.results(HTTP)[0]!.setDispatcher({ ...compiled, dispatch: (request) => compiled.run(find(request), request) });
 */
export function compileRoutes(ctx: ExtensionContext): CompiledRoutes {
  const routes = routesOf(ctx) as MountedRoute[];

  // A request that matches nothing is the root module's to answer.
  const unmatched: RouteInjector = new RouteInjector(ctx.root, ctx, () => scope);
  const scope = unmatched.perRoute.keep('unmatched', { method: 'ALL', path: '/*' });
  const rootErrorHandler = unmatched.resolver(HttpErrorHandler, ctx.root, false, 'The router');

  const { limits } = ctx.results(HTTP)[0]!.settings;
  for (const route of routes) route.compile(limits);
  return {
    routes,
    run,
    errorHandler: (request) => ((request.route as MountedRoute | undefined)?.errorHandler ?? rootErrorHandler)(request),
    serves: stillServedBy(routes),
  };
}

function run(route: Route, request: RequestContext): unknown {
  const { limits, handler } = route as MountedRoute;
  request.route = route;
  request.limits = limits;
  return handler!(request);
}
