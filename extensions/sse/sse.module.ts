import { featureModule, InjectionToken } from 'mortise';
import { BODY } from 'mortise/body';
import { RequestContext } from 'mortise/http';
import { INTERCEPTORS } from 'mortise/interceptors';
import { shippedBy } from 'mortise/kit';
import { RouteKey, RoutingModule } from 'mortise/routing';
import { lastEventIdOf } from './last-event-id.js';
import type { SseOptions } from './options.js';
import { sseExtension } from './sse.extension.js';

const EVENTS: RouteKey<SseOptions> = new RouteKey('@sse()', { owner: () => SseModule });

/** The `id` of the last event that a reconnecting client got, or `undefined` on a first connection. */
export const LAST_EVENT_ID: InjectionToken<string | undefined> = new InjectionToken('LAST_EVENT_ID', {
  owner: () => SseModule,
});

/**
 * Sends the async iterable that a handler returns as server-sent events.
 *
 * @example
 * \@sse()
 * \@route('GET', 'clock')
 * async *clock({ signal }: RequestContext): AsyncIterable<ServerEvent> {
 *   for await (const _ of setInterval(1000, null, { signal })) yield { data: new Date() };
 * }
 */
export function sse(options: SseOptions = {}): MethodDecorator {
  return EVENTS.decorator(options);
}

/** Serves the routes that have `@sse()`, everywhere in the application. */
@shippedBy('mortise')
@featureModule({
  imports: [RoutingModule],
  // Outside the interceptors, so that they see events and not framed text.
  extensions: [{ extension: sseExtension(EVENTS), after: [BODY], before: [INTERCEPTORS] }],
  defines: { builtIns: { Req: [{ token: LAST_EVENT_ID, useFactory: lastEventIdOf, deps: [RequestContext] }] } },
})
export class SseModule {}
