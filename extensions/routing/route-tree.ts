import { MortiseError } from 'mortise';
import { decodePath } from 'mortise/http';
import type { MountedRoute } from './mounted-route.js';
import { parseSegment, type PathSegment } from './path-segments.js';

const SLASH = 0x2f;
const NO_ROUTES: readonly never[] = [];

/** The branch for the segments that have the same text beside their parameters. */
interface MixedChild {
  /** The text, with a slash for each parameter. */
  readonly shape: string;
  readonly textLength: number;
  readonly segment: PathSegment;
  readonly branch: Branch;
}

/** A path, or the beginning of some. */
class Branch {
  /** The routes whose path ends here. */
  routes: readonly MountedRoute[] = NO_ROUTES;
  statics: Map<string, Branch> | undefined;
  /** In the order that they are tried. */
  mixed: MixedChild[] | undefined;
  parameter: Branch | undefined;
  rest: Branch | undefined;

  /** The branch for a segment of a route's path, made if need be. */
  childFor(segment: string): Branch {
    if (segment[0] === ':') {
      const parsed = parseSegment(segment);
      return parsed.kind === 'mixed' ? this.#mixedChildFor(parsed) : (this.parameter ??= new Branch());
    }
    if (segment[0] === '*') return (this.rest ??= new Branch());
    let child = (this.statics ??= new Map<string, Branch>()).get(segment);
    if (!child) this.statics.set(segment, (child = new Branch()));
    return child;
  }

  /** More text comes first, since a segment that fits only some of another's requests always has more. */
  #mixedChildFor(segment: PathSegment): Branch {
    const shape = segment.parts.map(({ text }) => text ?? '/').join('');
    const children = (this.mixed ??= []);
    const existing = children.find((child) => child.shape === shape);
    if (existing) return existing.branch;
    const branch = new Branch();
    children.push({ shape, textLength: shape.replaceAll('/', '').length, segment, branch });
    children.sort((a, b) => b.textLength - a.textLength || (a.shape < b.shape ? -1 : 1));
    return branch;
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

  /** Tries a static segment, then mixed ones, a parameter and a wildcard, and backs out of a branch that leads nowhere. */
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
      if (!found && branch.mixed) found = this.#descendMixed(branch.mixed, path, start, end, method, values, choose);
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

  #descendMixed(
    children: readonly MixedChild[],
    path: string,
    start: number,
    end: number,
    method: string,
    values: string[],
    choose: Choose,
  ): MountedRoute | undefined {
    const raw = path.slice(start, end);
    for (const { segment, branch } of children) {
      const own = segment.match(raw);
      if (!own) continue;
      values.push(...own);
      const found = this.#descend(branch, path, end + 1, method, values, choose);
      if (found) return found;
      values.length -= own.length;
    }
    return undefined;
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
