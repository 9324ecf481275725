import { type DualClassDecorator, type DualMethodDecorator, Feature } from 'mortise';
import { RouteKey } from 'mortise/routing';
import type { Middleware } from './middleware.js';

export const USE_FEATURE = new Feature('@use()', { owner: 'MiddlewareModule', isRequired: true });

export const USE = new RouteKey<readonly Middleware[]>('@use()', { feature: USE_FEATURE });

/**
 * Runs middleware for a route, or for all of a controller's, after that of its modules and before its guards.
 *
 * @example \@use(rateLimit({ limit: 5 })) \@route('POST', 'login')
 */
export function use(...middleware: Middleware[]): DualClassDecorator & DualMethodDecorator {
  return USE.decorator(middleware);
}
