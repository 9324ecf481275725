import { amendOperation } from 'mortise/openapi';
import type { Route } from 'mortise/routing';

/** Adds `X-Cache` to the route's successful response. Without `OpenapiModule`, nothing reads it. */
export function documentHeader(route: Route): void {
  amendOperation(route, (operation) => {
    const responses = operation.responses ?? {};
    const status = ['200', '2XX', 'default'].find((candidate) => candidate in responses) ?? '200';
    const response = responses[status] ?? { description: 'OK' };
    // Other routes may share the component.
    if ('$ref' in response) return;
    const header = { description: 'Whether the cache answered.', schema: { type: 'string', enum: ['HIT', 'MISS'] } };
    operation.responses = {
      ...responses,
      [status]: { ...response, headers: { ...response.headers, 'X-Cache': header } },
    };
  });
}
