import { andThen, type Class, type Extension, type ExtensionContext, injectable, MortiseError } from 'mortise';
import type { RequestContext } from 'mortise/http';
import { type RouteKey, routesOf } from 'mortise/routing';
import { EventStream } from './event-stream.js';
import { settingsOf, type SseOptions, type SseSettings } from './options.js';
import { isAsyncIterable } from './source.js';

/** The key is passed in because it names the module as its owner, and the module imports this file. */
export function sseExtension(key: RouteKey<SseOptions>): Class<Extension<void>> {
  @injectable()
  class SseExtension implements Extension<void> {
    init(ctx: ExtensionContext): void {
      for (const route of routesOf(ctx)) {
        const options = route.get(key);
        if (!options) continue;
        const settings = settingsOf(options, route);
        route.addStep({
          name: 'sse',
          run: (request, next) => andThen(next(request), (answer) => asEvents(answer, request, settings)),
        });
      }
    }
  }
  return SseExtension;
}

function asEvents(answer: unknown, request: RequestContext, settings: SseSettings): unknown {
  const { res } = request;
  if (isAsyncIterable(answer)) {
    if (!res.sent) {
      res.setHeader('content-type', 'text/event-stream; charset=utf-8');
      // Compressors, and nginx, would otherwise hold events back until a buffer is full.
      res.setHeader('cache-control', 'no-cache, no-transform').setHeader('x-accel-buffering', 'no');
    }
    return new EventStream(answer, request, settings).open();
  }
  if (answer === undefined || res.sent || res.status >= 300 || answer instanceof Response) return answer;
  throw new MortiseError(
    'INVALID_EVENT_SOURCE',
    `${request.route?.toString()} has @sse() but did not return an async iterable. Make it an \`async *\` method.`,
  );
}
