import { type Class, type Extension, type ExtensionContext, injectable, type ModuleRef, MortiseError } from 'mortise';
import { ControllerRoutes } from './controller-routes.js';
import { type ControllerMetadata, controllerMetadata, hasStaticRoutes } from './decorators.js';
import { MountedRoute } from './mounted-route.js';
import { mountTableOf } from './mounts.js';
import { RouteInjector } from './route-injector.js';

const CONTROLLER_KEYS = ['isSingleton', 'providersPerRou', 'providersPerReq'];

/** Turns the controllers of mounted modules into routes. */
@injectable()
export class ControllersExtension implements Extension<MountedRoute[]> {
  init(ctx: ExtensionContext): MountedRoute[] {
    const table = mountTableOf(ctx.root);
    const mountedTypes = new Set(ctx.modules.filter((module) => table.of(module).length > 0).map(({ type }) => type));
    const routes: MountedRoute[] = [];
    for (const module of ctx.modules) {
      const { path, controllers = [] } = module.metadata;
      if (path !== undefined && module !== ctx.root) {
        throw new MortiseError(
          'INVALID_MOUNT',
          `${module.name} has \`path\` in its own metadata, but the importer chooses that. Import it as ` +
            `{ module: ${module.name}, path: '${path}' }.`,
        );
      }
      for (const type of new Set(controllers)) {
        const metadata = checkedMetadata(type, module);
        const mounts = table.of(module);
        if (mounts.length === 0) continue;
        const plans = new RouteInjector(provide(type, metadata, module), ctx);
        const declared = ControllerRoutes.of(type);
        for (const mount of mounts) {
          const patterns = declared.patternsAt(mount);
          const scopeAt = plans.perRoute.keepEach(patterns);
          for (let index = 0; index < patterns.length; index++) {
            routes.push(new MountedRoute(declared.definitions[index]!, patterns[index]!, mount, plans, scopeAt, index));
          }
        }
      }
      if (controllers.length === 0 || mountedTypes.has(module.type)) continue;
      ctx.warn(
        'UNMOUNTED_CONTROLLERS',
        `${module.name} is mounted nowhere, so ${controllers.map(({ name }) => name).join(', ')} will get no requests. ` +
          `In a mounted module, import it as { module: ${module.name}, path: '' } or list it in \`appends\`.`,
      );
    }
    return routes;
  }
}

function checkedMetadata(type: Class | undefined, module: ModuleRef): ControllerMetadata {
  if (type === undefined) {
    throw new MortiseError(
      'UNDEFINED_CLASS',
      `A controller of ${module.name} is undefined. This usually means that two files import each other. Move what ` +
        'they share to a third file.',
    );
  }
  const invalid = (problem: string): MortiseError =>
    new MortiseError('INVALID_CONTROLLER', `${type.name}, in ${module.name}'s \`controllers\`, ${problem}.`);
  const metadata = controllerMetadata(type);
  if (!metadata) throw invalid('is not a controller. Put `@controller()` on it');
  if (typeof metadata !== 'object') throw invalid("has a path in `@controller()`. Give that to the module's import");
  const stray = Object.keys(metadata).find((key) => !CONTROLLER_KEYS.includes(key));
  if (stray) throw invalid(`has the unknown key \`${stray}\`. \`@controller()\` takes ${CONTROLLER_KEYS.join(', ')}`);
  if (hasStaticRoutes(type)) throw invalid('has a route on a static method. Remove `static`');
  return metadata;
}

/** Provides a controller, unless its module does, and gives the view of the module that its routes resolve in. */
function provide(type: Class, metadata: ControllerMetadata, module: ModuleRef): ModuleRef {
  const { isSingleton, providersPerRou, providersPerReq } = metadata;
  const injector = providersPerRou || providersPerReq ? module.layer(type.name) : module;
  for (const provider of providersPerRou ?? []) injector.addProvider('Rou', provider);
  for (const provider of providersPerReq ?? []) injector.addProvider('Req', provider);
  if (!module.providers.some(({ token }) => token === type)) {
    if (isSingleton) module.addProvider('Mod', type);
    else injector.addProvider('Req', type);
  }
  return injector;
}
