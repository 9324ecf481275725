import { andThen, type Extension, type ExtensionContext, injectable, MortiseError } from 'mortise';
import type { RequestContext } from 'mortise/http';
import { routesOf } from 'mortise/routing';
import { EventStream } from './event-stream.js';
import { settingsOf, type SseSettings } from './options.js';
import { isAsyncIterable } from './source.js';
import { SSE, SSE_FEATURE } from './sse.decorator.js';

@injectable()
export class SseExtension implements Extension<void> {
  init(ctx: ExtensionContext): void {
    ctx.claim(SSE_FEATURE);
    for (const route of routesOf(ctx)) {
      const options = route.get(SSE);
      if (!options) continue;
      const settings = settingsOf(options, route);
      route.addStep({
        name: 'sse',
        run: (request, next) => andThen(next(request), (answer) => asEvents(answer, request, settings)),
      });
    }
  }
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
