import { createHash } from 'node:crypto';
import { MortiseError } from 'mortise';
import type { Route } from 'mortise/routing';
import { OPERATION } from './oas-route.js';

/** Such as `getPostsByPostId`. It comes from the method and the path alone, so other routes do not move it. */
export function derivedId({ method, path }: Route): string {
  const words = path.replace(/\/[:*]/g, '/by/').match(/[\p{L}\p{N}]+/gu) ?? ['root'];
  return method.toLowerCase() + words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
}

/** Gives each documented route an id of its own. */
export function assignOperationIds(routes: readonly Route[]): Map<Route, string> {
  const claims = new Map<string, Route[]>();
  for (const route of routes) {
    if (route.get(OPERATION) === false) continue;
    const id = declaredId(route) ?? derivedId(route);
    claims.set(id, [...(claims.get(id) ?? []), route]);
  }
  const ids = new Map<Route, string>();
  for (const [id, rivals] of claims) {
    const declaring = rivals.filter((route) => declaredId(route) !== undefined);
    // One declaration may be mounted many times.
    const other = declaring.find((route) => route.get(OPERATION) !== declaring[0]!.get(OPERATION));
    if (other) {
      throw new MortiseError(
        'DUPLICATE_OPERATION_ID',
        `Two routes have the operationId '${id}'.\n  ${declaring[0]!.toString()}\n  ${other.toString()}\nChange one.`,
      );
    }
    const keeper = declaring[0] ?? rivals[0];
    for (const route of rivals) ids.set(route, route === keeper ? id : `${id}_${fingerprint(route)}`);
  }
  return ids;
}

function declaredId(route: Route): string | undefined {
  return (route.get(OPERATION) || undefined)?.operationId;
}

function fingerprint({ method, path }: Route): string {
  return createHash('sha256').update(`${method} ${path}`).digest('hex').slice(0, 8);
}
