import { type ExtensionContext, ExtensionGroup, type ModuleRef, MortiseError } from 'mortise';
import { HTTP, type Mount, type Route } from 'mortise/http';
import { type RouteDefinition, warnOfUnknownKeys } from './define-route.js';
import { MountedRoute } from './mounted-route.js';
import { mountTableOf } from './mounts.js';
import { patternOf } from './pattern.js';
import { RouteInjector } from './route-injector.js';

/** A generation's compiled routes. It is the result of the group `ROUTER`. Paths are given percent-encoded. */
export interface Router {
  readonly routes: readonly Route[];
  /** The route that would answer a request. */
  match(method: string, rawPath: string): Route | undefined;
  /** The methods that a path answers to, as `Allow` lists them. It is empty if no route has the path. */
  allowedMethods(rawPath: string): string[];
}

/** Its members return routes from `defineRoute`. Readers get them mounted: one `Route` for each place that serves one. */
export const ROUTES = new ExtensionGroup<Route[]>('routes', { after: [HTTP], accept: mountAll });

/** Compiles the routes and serves them. Groups that add steps to routes come between `ROUTES` and this. */
export const ROUTER = new ExtensionGroup<Router>('router', { after: [ROUTES] });

/** What `ctx.results(ROUTES).flat()` gives, at a small part of the cost of `flat`. It takes a generation too. */
export function routesOf(ctx: Pick<ExtensionContext, 'results'>): Route[] {
  return new Array<Route>().concat(...ctx.results(ROUTES));
}

function mountAll(returned: unknown, ctx: ExtensionContext): Route[] {
  // Controllers' routes come mounted.
  if (Array.isArray(returned) && returned.every((route) => route instanceof MountedRoute)) return returned;
  const routes: Route[] = [];
  for (const definition of [returned ?? []].flat() as RouteDefinition[]) {
    if (typeof (definition?.handler ?? definition?.compile) !== 'function') {
      const fix = 'Return a list of `defineRoute({ method, path, handler })`.';
      throw new MortiseError(
        'INVALID_ROUTE',
        `A member of ROUTES in ${ctx.module.name} returned something else. ${fix}`,
      );
    }
    warnOfUnknownKeys(definition, ctx);
    for (const mount of mountsFor(definition, ctx)) {
      const [pattern, plans] = [patternOf(definition, mount), new RouteInjector(mount.module, ctx)];
      routes.push(new MountedRoute(definition, pattern, mount, plans, plans.perRoute.keepEach([pattern]), 0, ctx));
    }
  }
  return routes;
}

function mountsFor({ module, atPrefix, path }: RouteDefinition, ctx: ExtensionContext): readonly Mount[] {
  const table = mountTableOf(ctx);
  // An extension runs once for all instances of its module, so a class stands for every one of them.
  const type = module ?? ctx.module.type;
  const instances: readonly ModuleRef[] =
    typeof type === 'function' ? ctx.modules.filter((m) => m.type === type) : [type];
  if (instances.length === 0) {
    const owner = `${type.name}, which is not in the application. Import it`;
    throw new MortiseError('INVALID_ROUTE', `The route '${path}' from ${ctx.module.name} belongs to ${owner}.`);
  }
  const mounts = instances.length === 1 ? table.of(instances[0]!) : instances.flatMap((instance) => table.of(instance));
  return mounts.length > 0 && !atPrefix ? mounts : [table.atPrefix(module ? instances[0]! : ctx.module, instances)];
}
