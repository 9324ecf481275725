import { featureModule } from 'mortise';
import { RoutingModule } from 'mortise/routing';
import { HANDLER_HEADER, HandlerHeaderExtension } from './handler-header.extension.js';

/** Makes each route name its handler in an `x-handler` header. */
@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: HandlerHeaderExtension, group: HANDLER_HEADER }],
})
export class HandlerHeaderModule {}
