import type { DualClassDecorator, DualMethodDecorator } from 'mortise';
import type { HttpLimits } from 'mortise/http';
import { RouteKey } from './route-key.js';

type RouteLimits = Partial<Omit<HttpLimits, 'headerBytes'>>;

/** The key behind `@limits`, for routes from `defineRoute`. */
export const ROUTE_LIMITS = new RouteKey<RouteLimits>('@limits()');

/**
 * Gives a route, or all of a controller's, other limits than the server's.
 *
 * @example \@limits({ bodyBytes: 20 * 2 ** 20 })
 */
export function limits(overrides: RouteLimits): DualClassDecorator & DualMethodDecorator {
  return ROUTE_LIMITS.decorator(overrides);
}
