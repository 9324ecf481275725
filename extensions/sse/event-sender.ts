import type { Readable } from 'node:stream';
import type { RequestContext } from 'mortise/http';
import { type Route, RouteKey } from 'mortise/routing';
import { EventStream } from './event-stream.js';
import { settingsOf } from './options.js';
import { SSE } from './sse.decorator.js';

/** Makes the body that sends events. `prepare` turns each value of the source into the `ServerEvent` to send. */
export type EventSender = (
  events: AsyncIterable<unknown>,
  request: RequestContext,
  prepare?: (value: unknown) => unknown,
) => Promise<Readable>;

/** Marks a route whose own step calls `compileEventSender`. An `@sse()` on it then only gives the options. */
export const SENDS_OWN_EVENTS = new RouteKey<boolean>('SENDS_OWN_EVENTS');

/**
 * For a step that sends events as `@sse()` does. It needs no `SseModule`.
 *
 * @example
 * const send = compileEventSender(route);
 * route.addStep({ name: 'changes', run: (ctx) => send(changes.watch(), ctx) });
 */
export function compileEventSender(route: Route): EventSender {
  const settings = settingsOf(route.get(SSE) ?? {}, route);
  return (events, request, prepare) => {
    const { res } = request;
    if (!res.sent) {
      res.setHeader('content-type', 'text/event-stream; charset=utf-8');
      // Compressors, and nginx, would otherwise hold events back until a buffer is full.
      res.setHeader('cache-control', 'no-cache, no-transform').setHeader('x-accel-buffering', 'no');
    }
    return new EventStream(events, request, settings, prepare).open();
  };
}
