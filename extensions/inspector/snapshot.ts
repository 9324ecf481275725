import { type ExtensionRun, type Generation, type ModuleRef, MortiseError, type ProviderRef } from 'mortise';
import type { GuardItem } from 'mortise/guards';
import { HTTP_INTERCEPTORS } from 'mortise/interceptors';
import { type Route, routesOf } from 'mortise/routing';
import { isFrameworkModule } from './framework.js';

// Every field is picked by name, and nothing of the application is spread or serialized, so no value can slip in.
// A `module` is a module's key.

interface ModuleView {
  readonly key: string;
  readonly name: string;
  readonly id: string | undefined;
  readonly isFramework: boolean;
  readonly edges: readonly { kind: string; module: string; path: string | undefined; guards: string[] }[];
}

interface ProviderView extends Pick<ProviderRef, 'name' | 'level' | 'kind' | 'multi' | 'fallback' | 'active'> {
  readonly module: string;
  /** The controller that alone sees it, if any. */
  readonly controller: string | undefined;
  readonly needs: readonly { name: string; module: string }[];
}

interface RouteView extends Pick<Route, 'method' | 'path' | 'name'> {
  readonly module: string;
  readonly steps: readonly { name: string; members: string[] }[];
}

/** What the page draws. */
export interface Snapshot {
  readonly root: string;
  readonly modules: readonly ModuleView[];
  readonly providers: readonly ProviderView[];
  readonly routes: readonly RouteView[];
  readonly extensions: readonly ExtensionRun[];
  /** Codes alone, because a message may quote a setting. */
  readonly warnings: readonly string[];
}

export async function takeSnapshot(generation: Generation): Promise<Snapshot> {
  const routes = routesOf(generation);
  const layers = new Map(routes.filter((route) => route.injector !== route.module).map((one) => [one.injector, one]));
  const keyOf = (module: ModuleRef): string => (layers.get(module)?.module ?? module).key;
  const describeProvider = (provider: ProviderRef): ProviderView => {
    const { name, level, kind, multi, fallback, active, module } = provider;
    const needs = dependenciesOf(provider).map((needed) => ({ name: needed.name, module: keyOf(needed.module) }));
    const controller = layers.get(module)?.controller?.type.name;
    return { name, level, kind, multi, fallback, active, module: keyOf(module), controller, needs };
  };
  return {
    root: generation.root.key,
    modules: await Promise.all(generation.modules.map(describeModule)),
    providers: [...generation.modules, ...layers.keys()].flatMap((module) => module.providers).map(describeProvider),
    routes: routes.map(describeRoute),
    extensions: generation.extensions.map(({ name, group, module, durationMs }) => ({
      name,
      group,
      module,
      durationMs,
    })),
    warnings: generation.warnings.map(({ code }) => code),
  };
}

async function describeModule(module: ModuleRef): Promise<ModuleView> {
  const edges = module.edges.map(({ kind, module: target, params }) => ({
    kind,
    module: target.key,
    path: params.absolutePath ?? params.path,
    guards: (params.guards ?? []).map(guardName),
  }));
  return { key: module.key, name: module.name, id: module.id, isFramework: await isFrameworkModule(module), edges };
}

function describeRoute(route: Route): RouteView {
  const steps = route.steps.map(({ name }) => ({ name, members: membersOf(name, route) }));
  return { method: route.method, path: route.path, name: route.name, module: route.module.key, steps };
}

function membersOf(step: string, route: Route): string[] {
  if (step === 'guards') return route.guards.map(({ item }) => guardName(item));
  if (step !== 'interceptors') return [];
  const provided = route.injector.find(HTTP_INTERCEPTORS, 'Req').map(({ useClass, name }) => useClass?.name ?? name);
  return [...provided, ...route.interceptors.map(({ name }) => name)];
}

/** Leaves out its parameters, which may be secrets. */
function guardName(item: GuardItem): string {
  return (typeof item === 'function' ? item : item[0]).name;
}

function dependenciesOf(provider: ProviderRef): readonly ProviderRef[] {
  try {
    return provider.active ? provider.dependencies : [];
  } catch (error) {
    // Start-up checks only what can be used, so a provider that nothing reaches may lack what it needs.
    if (error instanceof MortiseError) return [];
    throw error;
  }
}
