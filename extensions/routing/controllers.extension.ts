import {
  type Class,
  type Extension,
  type ExtensionContext,
  injectable,
  type ModuleRef,
  MortiseError,
  type Provider,
  tokenName,
} from 'mortise';
import type { Mount } from 'mortise/http';
import { checkedController, claimController, claimUnlistedControllers } from './controller-checks.js';
import { controllerRoutes } from './controller-routes.js';
import type { ControllerMetadata } from './decorators.js';
import type { RouteDefinition } from './define-route.js';
import { expectModuleGuards } from './features.js';
import { MountedRoute } from './mounted-route.js';
import { mountTableOf } from './mounts.js';
import { patternOf } from './pattern.js';
import { RouteInjector } from './route-injector.js';
import { decoratedData } from './route-key.js';

/** Turns the controllers of mounted modules into routes. */
@injectable()
export class ControllersExtension implements Extension<MountedRoute[]> {
  init(ctx: ExtensionContext): MountedRoute[] {
    const table = mountTableOf(ctx);
    const mountedTypes = new Set(ctx.modules.filter((module) => table.of(module).length > 0).map(({ type }) => type));
    const routes: MountedRoute[] = [];
    claimUnlistedControllers(ctx);
    for (const module of ctx.modules) {
      const { path, controllers = [] } = module.metadata;
      if (path !== undefined && module !== ctx.root) {
        throw new MortiseError(
          'INVALID_MOUNT',
          `${module.name} has \`path\` in its own metadata, but the importer chooses that. Import it as ` +
            `{ module: ${module.name}, path: '${path}' }.`,
        );
      }
      const mounts = table.of(module);
      for (const type of new Set(controllers)) {
        const metadata = checkedController(type, module);
        const data = decoratedData(type);
        claimController(type, data, ctx);
        if (mounts.length === 0) continue;
        const plans = new RouteInjector(provide(type, metadata, module), ctx);
        const definitions = controllerRoutes(type, data, plans);
        for (const mount of mounts) routes.push(...mountEach(definitions, mount, plans, ctx));
      }
      if (controllers.length === 0 || mountedTypes.has(module.type)) continue;
      ctx.warn(
        'UNMOUNTED_CONTROLLERS',
        `${module.name} is mounted nowhere, so ${controllers.map(tokenName).join(', ')} will get no requests. ` +
          `In a mounted module, import it as { module: ${module.name}, path: '' } or list it in \`appends\`.`,
      );
    }
    for (const module of ctx.modules) expectModuleGuards(module, ctx);
    return routes;
  }
}

function mountEach(
  definitions: readonly RouteDefinition[],
  mount: Mount,
  plans: RouteInjector,
  ctx: ExtensionContext,
): MountedRoute[] {
  const patterns = definitions.map((definition) => patternOf(definition, mount));
  const scopeAt = plans.perRoute.keepEach(patterns);
  return definitions.map(
    (definition, index) => new MountedRoute(definition, patterns[index]!, mount, plans, scopeAt, index, ctx),
  );
}

/** Provides a controller, unless its module does, and gives the view of the module that its routes resolve in. */
function provide(type: Class, metadata: ControllerMetadata, module: ModuleRef): ModuleRef {
  const { isSingleton, providersPerRou, providersPerReq } = metadata;
  const injector = providersPerRou || providersPerReq ? module.layer(tokenName(type)) : module;
  for (const provider of rereadable(providersPerRou)) injector.addProvider('Rou', provider);
  for (const provider of rereadable(providersPerReq)) injector.addProvider('Req', provider);
  if (!module.providers.some(({ token }) => token === type)) {
    if (isSingleton) module.addProvider('Mod', type);
    else injector.addProvider('Req', type);
  }
  return injector;
}

const drained = new WeakMap<Iterable<Provider>, readonly Provider[]>();

/** A generator can be read only once, but every generation reads a controller's providers. */
function rereadable(providers: Iterable<Provider> | undefined): Iterable<Provider> {
  if (!providers || !('next' in providers)) return providers ?? [];
  if (!drained.has(providers)) drained.set(providers, [...providers]);
  return drained.get(providers)!;
}
