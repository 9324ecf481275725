import { InjectionToken } from 'mortise';
import type { HttpInterceptor } from 'mortise/http';
import { ROUTE_INTERCEPTORS } from 'mortise/routing';

/**
 * The multi token of interceptors. Those of outer levels wrap those of inner ones, and all wrap a route's own.
 *
 * @example providersPerReq: [{ token: HTTP_INTERCEPTORS, useClass: Timing, multi: true }]
 */
export const HTTP_INTERCEPTORS = new InjectionToken<HttpInterceptor[]>('HTTP_INTERCEPTORS', {
  feature: ROUTE_INTERCEPTORS,
});
