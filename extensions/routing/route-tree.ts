import { MortiseError } from 'mortise';
import { decodePath } from 'mortise/http';
import type { MountedRoute } from './mounted-route.js';

const SLASH = 0x2f;

class Branch {
  statics: Map<string, Branch> | undefined;
  parameter: Branch | undefined;
  rest: Branch | undefined;
  /** The routes that end here. There are too few for a map to pay. */
  routes: MountedRoute[] | undefined;
}

/** Chooses among the routes at a matching path, or gives `undefined` for the search to go on. */
type Choose = (routes: readonly MountedRoute[], method: string) => MountedRoute | undefined;

/**
 * A tree of path segments. A request's path is split before it is decoded, so an escaped slash stays inside its
 * segment, and a static segment matches however the client escaped it. It is our own because no library
 * splits before decoding, allows differently named parameters at one position, and builds in linear time.
 */
export class RouteTree {
  readonly #root = new Branch();
  /** Paths with no parameters, which need no walk. */
  readonly #exact = new Map<string, Branch>();

  add(route: MountedRoute): void {
    const branch = route.pattern.segments.reduce(childOf, this.#root);
    const rival = branch.routes && withMethod(branch.routes, route.method);
    if (rival) {
      throw new MortiseError(
        'ROUTE_CONFLICT',
        `Two routes match the same requests.\n  ${rival.toString()}\n  ${route.toString()}\n` +
          'Give one of them another path or method, or mount its module elsewhere.',
      );
    }
    branch.routes = branch.routes ? [...branch.routes, route] : [route];
    if (route.parameters.length === 0 && !route.path.includes('%')) this.#exact.set(route.path, branch);
  }

  /** The best route for a request. Its parameters' values are pushed to `values`. */
  find(method: string, rawPath: string, values: string[]): MountedRoute | undefined {
    const exact = this.#exact.get(rawPath);
    return (exact && forMethod(exact.routes!, method)) ?? this.#walk(rawPath, method, values, forMethod);
  }

  /** The methods of every route that matches a path. */
  methodsAt(rawPath: string): string[] {
    const methods: string[] = [];
    this.#walk(rawPath, '', [], (routes) => void methods.push(...routes.map((route) => route.method)));
    return methods;
  }

  #walk(rawPath: string, method: string, values: string[], choose: Choose): MountedRoute | undefined {
    if (rawPath.charCodeAt(0) !== SLASH) return undefined;
    return descend(this.#root, rawPath, 1, method, values, choose);
  }
}

function withMethod(routes: readonly MountedRoute[], method: string): MountedRoute | undefined {
  return routes.find((route) => route.method === method);
}

function childOf(branch: Branch, segment: string): Branch {
  if (segment[0] === ':') return (branch.parameter ??= new Branch());
  if (segment[0] === '*') return (branch.rest ??= new Branch());
  let child = (branch.statics ??= new Map<string, Branch>()).get(segment);
  if (!child) branch.statics.set(segment, (child = new Branch()));
  return child;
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

/** Tries a static segment, then a parameter, then a wildcard, and backs out of a branch that leads nowhere. */
function descend(
  branch: Branch,
  path: string,
  start: number,
  method: string,
  values: string[],
  choose: Choose,
): MountedRoute | undefined {
  let found: MountedRoute | undefined;
  if (start >= path.length) {
    found = branch.routes && choose(branch.routes, method);
  } else {
    const slash = path.indexOf('/', start);
    const end = slash < 0 ? path.length : slash;
    const segment = decodePath(path.slice(start, end));
    const next = branch.statics?.get(segment);
    found = next && descend(next, path, end + 1, method, values, choose);
    if (!found && branch.parameter && segment !== '') {
      values.push(segment);
      found = descend(branch.parameter, path, end + 1, method, values, choose);
      if (!found) values.pop();
    }
  }
  if (found || !branch.rest) return found;
  found = choose(branch.rest.routes!, method);
  if (found) values.push(decodePath(path.slice(start, path.endsWith('/') ? -1 : undefined)));
  return found;
}
