import { featureModule } from 'mortise';
import { shippedBy } from 'mortise/kit';
import { RoutingModule } from 'mortise/routing';
import { INTERCEPTORS, InterceptorsExtension } from './interceptors.extension.js';

/** Runs the providers of `HTTP_INTERCEPTORS`, and the interceptors given to `@route`, around handlers. */
@shippedBy('mortise')
@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: InterceptorsExtension, group: INTERCEPTORS }],
})
export class InterceptorsModule {}
