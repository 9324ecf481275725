import { type ExtensionRun, type Generation, type ModuleRef, type ProviderRef, tokenName } from 'mortise';
import type { GuardItem } from 'mortise/http';
import { packageOf, unpackGuard } from 'mortise/kit';
import { type Route, routesOf } from 'mortise/routing';

// Every field is picked by name, and nothing of the application is spread or serialized, so no value can slip in.
// A `module` is a module's key.

interface ModuleView {
  readonly key: string;
  readonly name: string;
  readonly id: string | undefined;
  /** The package that ships it, if its class says. */
  readonly package: string | undefined;
  /** Whether a package ships it, Mortise or another. The page folds these. */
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
  readonly steps: readonly { name: string; members: readonly string[] }[];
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

export function takeSnapshot(generation: Generation): Snapshot {
  const routes = routesOf(generation);
  const layers = new Map(routes.filter((route) => route.injector !== route.module).map((one) => [one.injector, one]));
  const keyOf = (module: ModuleRef): string => (layers.get(module)?.module ?? module).key;
  const describeProvider = (provider: ProviderRef): ProviderView => {
    const { name, level, kind, multi, fallback, active, module } = provider;
    const dependencies = active ? provider.dependencies : [];
    const needs = dependencies.map((needed) => ({ name: needed.name, module: keyOf(needed.module) }));
    const owner = layers.get(module)?.controller?.type;
    const controller = owner && tokenName(owner);
    return { name, level, kind, multi, fallback, active, module: keyOf(module), controller, needs };
  };
  return {
    root: generation.root.key,
    modules: generation.modules.map(describeModule),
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

function describeModule(module: ModuleRef): ModuleView {
  const edges = module.edges.map(({ kind, module: target, params }) => ({
    kind,
    module: target.key,
    path: params.absolutePath ?? params.path,
    guards: (params.guards ?? []).map(guardName),
  }));
  const { key, name, id, type } = module;
  const shipper = packageOf(type);
  return { key, name, id, package: shipper, isFramework: shipper !== undefined, edges };
}

function describeRoute(route: Route): RouteView {
  const steps = route.steps.map(({ name, members = [] }) => ({ name, members }));
  return { method: route.method, path: route.path, name: route.name, module: route.module.key, steps };
}

/** Leaves out its parameters, which may be secrets. */
function guardName(item: GuardItem): string {
  return tokenName(unpackGuard(item).type);
}
