import { InjectionToken } from 'mortise';
import type { HttpInterceptor } from './interceptor.js';
import { InterceptorsModule } from './interceptors.module.js';

/**
 * The multi token of interceptors. Those of outer levels wrap those of inner ones, and all wrap a route's own.
 *
 * @example providersPerReq: [{ token: HTTP_INTERCEPTORS, useClass: Timing, multi: true }]
 */
export const HTTP_INTERCEPTORS = new InjectionToken<HttpInterceptor[]>('HTTP_INTERCEPTORS', {
  owner: () => InterceptorsModule,
});
