import { featureModule, InjectionToken } from 'mortise';
import type { HttpInterceptor } from 'mortise/http';
import { RoutingModule } from 'mortise/routing';
import { INTERCEPTORS, interceptorsExtension } from './interceptors.extension.js';

/**
 * The multi token of interceptors. Those of outer levels wrap those of inner ones, and all wrap a route's own.
 *
 * @example providersPerReq: [{ token: HTTP_INTERCEPTORS, useClass: Timing, multi: true }]
 */
export const HTTP_INTERCEPTORS: InjectionToken<HttpInterceptor[]> = new InjectionToken('HTTP_INTERCEPTORS', {
  owner: () => InterceptorsModule,
});

/** Runs the providers of `HTTP_INTERCEPTORS`, and the interceptors given to `@route`, around handlers. */
@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: interceptorsExtension(HTTP_INTERCEPTORS), group: INTERCEPTORS }],
})
export class InterceptorsModule {}
