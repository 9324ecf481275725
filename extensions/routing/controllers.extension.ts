import {
  andThen,
  type Class,
  type Extension,
  type ExtensionContext,
  injectable,
  type ModuleRef,
  MortiseError,
} from 'mortise';
import type { Handler } from 'mortise/http';
import { type ControllerMetadata, controllerMetadata, declaredRoutes, hasStaticRoutes } from './decorators.js';
import type { ControllerOrigin, RouteDefinition } from './define-route.js';
import { mountTableOf } from './mounts.js';
import { decoratedData } from './route-key.js';
import type { Route } from './route.js';

type Instance = Record<string | symbol, (...args: unknown[]) => unknown>;

const CONTROLLER_KEYS = ['isSingleton', 'providersPerRou', 'providersPerReq'];

/** Turns the controllers of mounted modules into routes. */
@injectable()
export class ControllersExtension implements Extension<RouteDefinition[]> {
  init(ctx: ExtensionContext): RouteDefinition[] {
    const table = mountTableOf(ctx.root);
    const mountedTypes = new Set(ctx.modules.filter((module) => table.of(module).length > 0).map(({ type }) => type));
    const definitions: RouteDefinition[] = [];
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
        if (table.of(module).length > 0) definitions.push(...routesOf(type, metadata, module));
      }
      if (controllers.length === 0 || mountedTypes.has(module.type)) continue;
      ctx.warn(
        'UNMOUNTED_CONTROLLERS',
        `${module.name} is mounted nowhere, so ${controllers.map(({ name }) => name).join(', ')} will get no requests. ` +
          `In a mounted module, import it as { module: ${module.name}, path: '' } or list it in \`appends\`.`,
      );
    }
    return definitions;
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

function routesOf(
  type: Class,
  metadata: ControllerMetadata,
  module: ModuleRef,
): (RouteDefinition & ControllerOrigin)[] {
  const { isSingleton, providersPerRou, providersPerReq } = metadata;
  const injector = providersPerRou || providersPerReq ? module.layer(type.name) : module;
  for (const provider of providersPerRou ?? []) injector.addProvider('Rou', provider);
  for (const provider of providersPerReq ?? []) injector.addProvider('Req', provider);
  if (!module.providers.some(({ token }) => token === type)) {
    if (isSingleton) module.addProvider('Mod', type);
    else injector.addProvider('Req', type);
  }

  const classData = decoratedData(type);
  return declaredRoutes(type.prototype as object).map(({ member, method, path, guards, interceptors, data }) => ({
    method,
    path,
    guards,
    interceptors,
    module,
    injector,
    controller: { type, method: member },
    name: `${type.name}.${String(member)}`,
    data: [...classData, ...decoratedData(type, member), ...data],
    compile: compileHandler,
  }));
}

function compileHandler(route: Route): Handler {
  const { type, method } = route.controller!;
  const instanceFor = route.resolver(type as Class<Instance>);
  const argumentsFor = route.argumentsOf(type, method);
  return (ctx) => {
    const instance = instanceFor(ctx);
    if (instance instanceof Promise) {
      return instance.then((ready) => andThen(argumentsFor(ctx), (args) => ready[method]!(...args)));
    }
    const args = argumentsFor(ctx);
    return args instanceof Promise ? args.then((ready) => instance[method]!(...ready)) : instance[method]!(...args);
  };
}
