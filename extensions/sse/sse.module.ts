import { featureModule } from 'mortise';
import { BODY } from 'mortise/body';
import { RequestContext } from 'mortise/http';
import { INTERCEPTORS } from 'mortise/interceptors';
import { shippedBy } from 'mortise/kit';
import { RoutingModule } from 'mortise/routing';
import { LAST_EVENT_ID, lastEventIdOf } from './last-event-id.js';
import { SseExtension } from './sse.extension.js';

/** Serves the routes that have `@sse()`, everywhere in the application. */
@shippedBy('mortise')
@featureModule({
  imports: [RoutingModule],
  // Outside the interceptors, so that they see events and not framed text.
  extensions: [{ extension: SseExtension, after: [BODY], before: [INTERCEPTORS] }],
  defines: { builtIns: { Req: [{ token: LAST_EVENT_ID, useFactory: lastEventIdOf, deps: [RequestContext] }] } },
})
export class SseModule {}
