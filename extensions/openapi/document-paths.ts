import type { ExtensionContext } from 'mortise';
import { parsePath, type PathPart, type Route } from 'mortise/routing';

/** The methods that a Path Item Object has a field for. */
export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'TRACE'];
const METHODS_OF_ALL = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
const PARAMETER = /\{[^}]*\}/g;

/** Where an operation goes in the document. */
export interface Placement {
  readonly route: Route;
  readonly method: string;
  /** Such as `/posts/{id}`. */
  readonly path: string;
  /** The route's parameters that have another name in `path`. */
  readonly renamed: ReadonlyMap<string, string>;
}

/**
 * Gives each route its places, in the order of the routes. OpenAPI takes paths that differ only in their parameters'
 * names for one path, so those share a spelling: the one in `written`, or else the first in sorted order.
 */
export function placeRoutes(ctx: ExtensionContext, routes: readonly Route[], written: readonly string[]): Placement[] {
  const own = new Map(routes.map((route) => [route, templateOf(route)]));
  const templates = new Map<string, string>();
  for (const path of [...written, ...[...own.values()].sort()]) {
    if (!templates.has(shapeOf(path))) templates.set(shapeOf(path), path);
  }
  const pathOf = (route: Route): string => templates.get(shapeOf(own.get(route)!))!;

  const owners = new Map<string, Route>();
  const ranked = routes.map((route) => ({ route, rank: rankOf(route) })).sort((a, b) => a.rank - b.rank);
  for (const { route } of ranked) {
    for (const method of methodsOf(route)) {
      const place = `${method} ${pathOf(route)}`;
      if (!owners.has(place)) owners.set(place, route);
    }
  }

  return routes.flatMap((route) => {
    const path = pathOf(route);
    const ownerOf = (method: string): Route => owners.get(`${method} ${path}`)!;
    const methods = methodsOf(route).filter((method) => ownerOf(method) === route);
    if (methods.length === 0) {
      ctx.warn(
        'UNDOCUMENTED_ROUTE',
        `${route.toString()} is left out of the document, since OpenAPI cannot tell it from ` +
          `${ownerOf(methodsOf(route)[0]!).toString()}. Give it another path, or \`OPERATION.with(false)\`.`,
      );
    }
    const names = path.match(PARAMETER)?.map((name) => name.slice(1, -1)) ?? [];
    const pairs = route.parameters.map((name, index) => [name, names[index]!] as const);
    const renamed = new Map(pairs.filter(([name, shared]) => name !== shared));
    return methods.map((method) => ({ route, method, path, renamed }));
  });
}

function methodsOf({ method }: Route): readonly string[] {
  return method === 'ALL' ? METHODS_OF_ALL : [method];
}

/** Ranks routes as the router does: of two that match a request, the lower rank wins. */
function rankOf({ isFallback, path, method }: Route): number {
  const hasRest = path.includes('/*');
  return (isFallback ? 4 : 0) + (hasRest ? 2 : 0) + (method === 'ALL' ? 1 : 0);
}

function templateOf({ path }: Route): string {
  const spell = ({ text, parameter }: PathPart): string =>
    text === undefined ? `{${parameter}}` : text.replace(/[{}%]/g, encodeURIComponent);
  const segments = parsePath(path).map(({ parts }) => parts.map(spell).join(''));
  return `/${segments.join('/')}`;
}

function shapeOf(path: string): string {
  return path.replace(PARAMETER, '{}');
}
