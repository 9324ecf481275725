import { USE } from './middleware.extension.js';
import type { Middleware } from './middleware.js';

/**
 * Runs middleware for a route, or for all of a controller's, after that of its modules and before its guards.
 *
 * @example \@use(rateLimit({ limit: 5 })) \@route('POST', 'login')
 */
export function use(...middleware: Middleware[]): ClassDecorator & MethodDecorator {
  return USE.decorator(middleware);
}
