import { andThen, type Extension, type ExtensionContext, injectable, MortiseError } from 'mortise';
import type { RequestContext } from 'mortise/http';
import { routesOf } from 'mortise/routing';
import { compileEventSender, type EventSender, SENDS_OWN_EVENTS } from './event-sender.js';
import { isAsyncIterable } from './source.js';
import { SSE, SSE_FEATURE } from './sse.decorator.js';

@injectable()
export class SseExtension implements Extension<void> {
  init(ctx: ExtensionContext): void {
    ctx.claim(SSE_FEATURE);
    for (const route of routesOf(ctx)) {
      if (!route.get(SSE) || route.get(SENDS_OWN_EVENTS)) continue;
      const send = compileEventSender(route);
      route.addStep({
        name: 'sse',
        run: (request, next) => andThen(next(request), (answer) => asEvents(answer, request, send)),
      });
    }
  }
}

function asEvents(answer: unknown, request: RequestContext, send: EventSender): unknown {
  const { res } = request;
  if (isAsyncIterable(answer)) return send(answer, request);
  if (answer === undefined || res.sent || res.status >= 300 || answer instanceof Response) return answer;
  throw new MortiseError(
    'INVALID_EVENT_SOURCE',
    `${request.route?.toString()} has @sse() but did not return an async iterable. Make it an \`async *\` method.`,
  );
}
