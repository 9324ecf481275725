import { type Extension, type ExtensionContext, ExtensionGroup, injectable, tokenName } from 'mortise';
import { unpackGuard } from 'mortise/kit';
import { type Route, ROUTER, ROUTES } from 'mortise/routing';
import { claimGuards, compileGuards } from './check.js';

/** Adds the guards step, the first of a route's. Its result is the routes that have one. */
export const GUARDS = new ExtensionGroup<Route[]>('guards', { after: [ROUTES], before: [ROUTER] });

@injectable()
export class GuardsExtension implements Extension<Route[]> {
  init(ctx: ExtensionContext): Route[] {
    const guarded = claimGuards(ctx);
    for (const route of guarded) {
      const check = compileGuards(route.guards, route);
      route.addStep({
        name: 'guards',
        ignoresAnswer: true,
        members: route.guards.map(({ item }) => tokenName(unpackGuard(item).type)),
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
