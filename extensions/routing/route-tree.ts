import { MortiseError } from 'mortise';
import { decodePath } from 'mortise/http';
import type { MountedRoute } from './mounted-route.js';
import { type Branch, PathTree } from './path-tree.js';

const SLASH = 0x2f;
const NONE: readonly never[] = [];

/** Chooses among the routes at a matching path, or gives `undefined` for the search to go on. */
type Choose = (routes: readonly MountedRoute[], method: string) => MountedRoute | undefined;

/**
 * One generation's routes, on a tree of paths. A request's path is split before it is decoded, so an escaped slash stays
 * inside its segment, and a static segment matches however the client escaped it. It is our own because no library
 * splits before decoding, allows differently named parameters at one position, and builds in linear time.
 */
export class RouteTree {
  /** The routes that end at each branch, by its number. A branch that leads to none of ours has no entry. */
  readonly #routesAt: (readonly MountedRoute[] | undefined)[];
  #branchesUsed = 1;

  constructor(private readonly paths: PathTree = new PathTree()) {
    this.#routesAt = new Array<undefined>(paths.size);
    this.#routesAt[paths.root.number] = NONE;
  }

  /** The paths for the next generation to build on, unless most are left over from routes that are gone. */
  get reusablePaths(): PathTree | undefined {
    return this.paths.size <= 2 * this.#branchesUsed ? this.paths : undefined;
  }

  add(route: MountedRoute): void {
    const end = this.paths.endOf(route.pattern);
    const earlier = this.#routesAt[end.number] ?? this.#use(end);
    if (earlier.length > 0) assertNoRival(route, earlier);
    this.#routesAt[end.number] = earlier.length > 0 ? [...earlier, route] : [route];
  }

  /** The best route for a request. Its parameters' values are pushed to `values`. */
  find(method: string, rawPath: string, values: string[]): MountedRoute | undefined {
    const exact = this.paths.exact.get(rawPath);
    const routes = exact && this.#routesAt[exact.number];
    return (routes && forMethod(routes, method)) ?? this.#walk(rawPath, method, values, forMethod);
  }

  /** The methods of every route that matches a path. */
  methodsAt(rawPath: string): string[] {
    const methods: string[] = [];
    this.#walk(rawPath, '', [], (routes) => void methods.push(...routes.map((route) => route.method)));
    return methods;
  }

  #use(end: Branch): readonly MountedRoute[] {
    for (let branch = end; !this.#routesAt[branch.number]; branch = branch.parent!) {
      this.#routesAt[branch.number] = NONE;
      this.#branchesUsed++;
    }
    return NONE;
  }

  #walk(rawPath: string, method: string, values: string[], choose: Choose): MountedRoute | undefined {
    if (rawPath.charCodeAt(0) !== SLASH) return undefined;
    return this.#descend(this.paths.root, rawPath, 1, method, values, choose);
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
    const routes = this.#routesAt[branch.number];
    if (!routes) return undefined;
    let found: MountedRoute | undefined;
    if (start >= path.length) {
      found = choose(routes, method);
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
    found = choose(this.#routesAt[branch.rest.number] ?? NONE, method);
    if (found) values.push(decodePath(path.slice(start, path.endsWith('/') ? -1 : undefined)));
    return found;
  }
}

function assertNoRival(route: MountedRoute, others: readonly MountedRoute[]): void {
  const rival = others.find((other) => other.method === route.method);
  if (!rival) return;
  throw new MortiseError(
    'ROUTE_CONFLICT',
    `Two routes match the same requests.\n  ${rival.toString()}\n  ${route.toString()}\n` +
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
