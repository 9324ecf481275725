import { type DualMethodDecorator, Feature } from 'mortise';
import { RouteKey } from 'mortise/routing';
import type { SseOptions } from './options.js';

export const SSE_FEATURE = new Feature('@sse()', { owner: 'SseModule', isRequired: true });

export const SSE = new RouteKey<SseOptions>('@sse()', { feature: SSE_FEATURE });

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
export function sse(options: SseOptions = {}): DualMethodDecorator {
  return SSE.decorator(options);
}
