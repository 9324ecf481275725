import type { RequestContext, Route } from 'mortise/http';
import { RouteKey } from './route-key.js';

/**
 * Says that a route's path is written whole, below the application's prefix, and not below its module's mount. A path
 * that does not begin with that mount stops start-up. Give it in the `data` of `route` or `defineRoute`.
 *
 * @example route('GET', 'posts/:id', [], [], [WHOLE_PATH.with(true)])
 */
export const WHOLE_PATH = new RouteKey<boolean>('WHOLE_PATH');

/**
 * Replaces the first argument of a controller's handler, and is called once for each mount. That parameter still needs
 * a token, and `RequestContext` always resolves.
 *
 * @example route('POST', 'echo', [], [], [FIRST_ARGUMENT.with(() => (ctx) => ctx.body)])
 */
export const FIRST_ARGUMENT = new RouteKey<(route: Route) => (ctx: RequestContext) => unknown>('FIRST_ARGUMENT');
