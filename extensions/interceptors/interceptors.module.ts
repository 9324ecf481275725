import { featureModule } from 'mortise';
import { RoutingModule } from 'mortise/routing';
import { INTERCEPTORS, InterceptorsExtension } from './interceptors.extension.js';

/** Runs the providers of `HTTP_INTERCEPTORS`, and the interceptors given to `@route`, around handlers. */
@featureModule({ imports: [RoutingModule], extensions: [{ extension: InterceptorsExtension, group: INTERCEPTORS }] })
export class InterceptorsModule {}
