import { type Generation, tokenName } from 'mortise';
import { unpackGuard } from 'mortise/kit';
import { routesOf } from 'mortise/routing';
import { list, table } from './table.js';

interface RouteRow {
  readonly method: string;
  readonly path: string;
  readonly module: string;
  /** In the order that they run. */
  readonly guards: readonly string[];
  readonly handler: string;
}

export function describeRoutes(generation: Generation): RouteRow[] {
  return routesOf(generation)
    .map(({ method, path, module, guards, name }) => ({
      method,
      path,
      module: module.name,
      guards: guards.map(({ item }) => tokenName(unpackGuard(item).type)),
      handler: name,
    }))
    .sort((a, b) => a.path.localeCompare(b.path, 'en') || a.method.localeCompare(b.method, 'en'));
}

export function formatRoutes(routes: readonly RouteRow[]): string {
  if (routes.length === 0) return 'The application has no routes.';
  const rows = routes.map(({ method, path, module, guards, handler }) => [method, path, module, list(guards), handler]);
  return table([['METHOD', 'PATH', 'MODULE', 'GUARDS', 'HANDLER'], ...rows]);
}
