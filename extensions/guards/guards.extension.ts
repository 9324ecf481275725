import { type Extension, type ExtensionContext, ExtensionGroup, injectable } from 'mortise';
import { type Route, ROUTER, ROUTES, routesOf } from 'mortise/routing';
import { compileGuards, provideGuard } from './check.js';

/** Adds the guards step, the first of a route's. Its result is the routes that have one. */
export const GUARDS = new ExtensionGroup<Route[]>('guards', { after: [ROUTES], before: [ROUTER] });

@injectable()
export class GuardsExtension implements Extension<Route[]> {
  init(ctx: ExtensionContext): Route[] {
    const guarded = routesOf(ctx).filter((route) => route.guards.length > 0);
    // All are provided before any is compiled, so one guard can inject another whatever the order of the routes.
    for (const route of guarded) for (const guard of route.guards) provideGuard(guard, route);
    for (const route of guarded) {
      const check = compileGuards(route.guards, route);
      route.addStep({
        name: 'guards',
        run(request, next) {
          const pending = check(request);
          if (pending) return pending.then(() => (request.res.sent ? undefined : next(request)));
          return request.res.sent ? undefined : next(request);
        },
      });
    }
    return guarded;
  }
}
