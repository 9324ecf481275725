import { type Class, type ExtensionContext, Feature, type Generation, type ModuleRef } from 'mortise';
import type { Route } from 'mortise/http';
import type { RouteKey } from './route-key.js';

// An extension may run guards or interceptors without claiming them, from a step or a group of that name. The name
// proves nothing, but such an application has to go on starting, so there the report is a warning.
const guardsLookHandled = new WeakMap<object, () => boolean>();
const interceptorsLookHandled = new WeakMap<object, () => boolean>();

/** The guards of routes, modules and imports. The extension that runs them calls `ctx.claim(ROUTE_GUARDS)`. */
export const ROUTE_GUARDS: Feature = new Feature('guards', {
  owner: 'GuardsModule',
  fix: 'Import GuardsModule. An extension that runs guards itself says so with `ctx.claim(ROUTE_GUARDS)`.',
  isRequired: (subject) => !guardsLookHandled.get(subject)?.(),
});

/** A route's interceptors, and the providers of `HTTP_INTERCEPTORS`. The extension that runs them claims this. */
export const ROUTE_INTERCEPTORS: Feature = new Feature('interceptors', {
  owner: 'InterceptorsModule',
  fix: 'Import InterceptorsModule. An extension that runs interceptors itself says so with `ctx.claim(ROUTE_INTERCEPTORS)`.',
  isRequired: (subject) => !interceptorsLookHandled.get(subject)?.(),
});

/** Has the kernel report a route's guards and interceptors, unless an extension claims them. */
export function expectSteps(route: Route, ctx: ExtensionContext): void {
  if (route.guards.length > 0) {
    guardsLookHandled.set(route, () => hasStep(route, 'guards'));
    ctx.expect(ROUTE_GUARDS, route);
  }
  if (route.interceptors.length > 0) {
    interceptorsLookHandled.set(route, () => hasStep(route, 'interceptors'));
    ctx.expect(ROUTE_INTERCEPTORS, route);
  }
}

/** The same for the guards that a module names, which may cover no route yet. */
export function expectModuleGuards(module: ModuleRef, ctx: ExtensionContext): void {
  if (!module.metadata.guards?.length && !module.edges.some(({ params }) => params.guards?.length)) return;
  guardsLookHandled.set(module, () => ctx.generation.extensions.some(({ group }) => group === 'guards'));
  ctx.expect(ROUTE_GUARDS, module, module.name);
}

/** The same for a route's data. A key's `owner` counts as claiming it by being in the application. */
export function expectKey({ description, options }: RouteKey, route: Route, ctx: ExtensionContext): void {
  if (options.feature) ctx.expect(options.feature, route);
  const owner = options.owner?.();
  if (!owner || moduleTypesOf(ctx).has(owner)) return;
  ctx.expect(new Feature(description, { owner: owner.name, isRequired: true }), route);
}

const moduleTypes = new WeakMap<Generation, Set<Class>>();

function moduleTypesOf({ generation, modules }: ExtensionContext): Set<Class> {
  if (!moduleTypes.has(generation)) moduleTypes.set(generation, new Set(modules.map(({ type }) => type)));
  return moduleTypes.get(generation)!;
}

function hasStep(route: Route, name: string): boolean {
  return route.steps.some((step) => step.name === name);
}
