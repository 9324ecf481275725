import { RequestContext } from 'mortise/http';
import { nodeObjectsOf } from './node-objects.js';

/**
 * The factory and `deps` of a `Req` provider that gives a property of Node's request, or `undefined` if middleware has
 * not set it.
 *
 * @example providersPerReq: [{ token: SESSION, ...fromRequest('session') }]
 */
export function fromRequest<T = unknown>(
  property: string | symbol,
): { useFactory: (ctx: RequestContext) => T; deps: [typeof RequestContext] } {
  return { useFactory: (ctx) => Reflect.get(nodeObjectsOf(ctx).req, property) as T, deps: [RequestContext] };
}
