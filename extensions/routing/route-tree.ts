import { MortiseError } from 'mortise';
import { decodePath } from 'mortise/http';
import type { MountedRoute } from './mounted-route.js';

const SLASH = 0x2f;
const NO_ROUTES: readonly never[] = [];

/** A path, or the beginning of some. */
class Branch {
  /** The routes whose path ends here. */
  routes: readonly MountedRoute[] = NO_ROUTES;
  statics: Map<string, Branch> | undefined;
  parameter: Branch | undefined;
  rest: Branch | undefined;

  /** The branch for a segment of a route's path, made if need be. */
  childFor(segment: string): Branch {
    if (segment[0] === ':') return (this.parameter ??= new Branch());
    if (segment[0] === '*') return (this.rest ??= new Branch());
    let child = (this.statics ??= new Map<string, Branch>()).get(segment);
    if (!child) this.statics.set(segment, (child = new Branch()));
    return child;
  }
}

/** Chooses among the routes at a matching path, or gives `undefined` for the search to go on. */
type Choose = (routes: readonly MountedRoute[], method: string) => MountedRoute | undefined;

/**
 * The routes, on a tree of path segments. A request's path is split before it is decoded, so an escaped slash stays
 * inside its segment, and a static segment matches however the client escaped it. It is our own because no library
 * splits before decoding, allows differently named parameters at one position, and builds in linear time.
 */
export class RouteTree {
  readonly #root = new Branch();
  /** Paths with no parameters, which need no walk. */
  readonly #exact = new Map<string, Branch>();

  add(route: MountedRoute): void {
    const { path, parameters, pattern } = route;
    let end = this.#root;
    for (const segment of pattern.segments) end = end.childFor(segment);
    if (end.routes.length > 0) assertNoConflict(route, end.routes);
    end.routes = end.routes.length > 0 ? [...end.routes, route] : [route];
    if (parameters.length === 0 && !path.includes('%')) this.#exact.set(path, end);
  }

  /** The best route for a request. Its parameters' values are pushed to `values`. */
  find(method: string, rawPath: string, values: string[]): MountedRoute | undefined {
    const exact = this.#exact.get(rawPath);
    return (exact && forMethod(exact.routes, method)) ?? this.#walk(rawPath, method, values, forMethod);
  }

  /** The methods of every route that matches a path. */
  methodsAt(rawPath: string): string[] {
    const methods: string[] = [];
    this.#walk(rawPath, '', [], (routes) => void methods.push(...routes.map((route) => route.method)));
    return methods;
  }

  #walk(rawPath: string, method: string, values: string[], choose: Choose): MountedRoute | undefined {
    if (rawPath.charCodeAt(0) !== SLASH) return undefined;
    return this.#descend(this.#root, rawPath, 1, method, values, choose);
  }

  /** Tries a static segment, then a parameter, then a wildcard, and backs out of a branch that leads nowhere. */
  #descend(
    branch: Branch,
    path: string,
    start: number,
    method: string,
    values: string[],
    choose: Choose,
  ): MountedRoute | undefined {
    let found: MountedRoute | undefined;
    if (start >= path.length) {
      found = choose(branch.routes, method);
    } else {
      const slash = path.indexOf('/', start);
      const end = slash < 0 ? path.length : slash;
      const segment = decodePath(path.slice(start, end));
      const next = branch.statics?.get(segment);
      found = next && this.#descend(next, path, end + 1, method, values, choose);
      if (!found && branch.parameter && segment !== '') {
        values.push(segment);
        found = this.#descend(branch.parameter, path, end + 1, method, values, choose);
        if (!found) values.pop();
      }
    }
    if (found || !branch.rest) return found;
    found = choose(branch.rest.routes, method);
    if (found) values.push(decodePath(path.slice(start, path.endsWith('/') ? -1 : undefined)));
    return found;
  }
}

function assertNoConflict(route: MountedRoute, others: readonly MountedRoute[]): void {
  const conflicting = others.find((other) => other.method === route.method);
  if (!conflicting) return;
  throw new MortiseError(
    'ROUTE_CONFLICT',
    `Two routes match the same requests.\n  ${conflicting.toString()}\n  ${route.toString()}\n` +
      'Give one of them another path or method, or mount its module elsewhere.',
  );
}

function forMethod(routes: readonly MountedRoute[], method: string): MountedRoute | undefined {
  let nearest: MountedRoute | undefined;
  for (const route of routes) {
    const offered = route.method;
    if (offered === method) return route;
    if (offered === 'ALL') nearest ??= route;
    else if (offered === 'GET' && method === 'HEAD') nearest = route;
  }
  return nearest;
}
