import { andThen, type Class } from 'mortise';
import type { Handler } from 'mortise/http';
import { declaredRoutes } from './decorators.js';
import type { RouteDefinition } from './define-route.js';
import type { MountedRoute } from './mounted-route.js';
import type { Mount } from './mounts.js';
import { type Pattern, patternOf } from './pattern.js';
import { decoratedData } from './route-key.js';
import type { RequestResolver, Route } from './route.js';

type Instance = Record<string | symbol, (...args: unknown[]) => unknown>;

const known = new WeakMap<Class, ControllerRoutes>();

/** What a controller class declares. It is read once, and serves every generation. */
export class ControllerRoutes {
  readonly definitions: readonly (RouteDefinition & Pick<Route, 'controller'>)[];
  #patterns: readonly Pattern[] = [];

  private constructor(type: Class) {
    const classData = decoratedData(type);
    const className = type.name;
    this.definitions = declaredRoutes(type.prototype as object).map((declared) => ({
      method: declared.method,
      path: declared.path,
      guards: declared.guards,
      interceptors: declared.interceptors,
      controller: { type, method: declared.member },
      name: `${className}.${String(declared.member)}`,
      data: classData.concat(decoratedData(type, declared.member), declared.data),
      compile: compileHandler,
    }));
  }

  static of(type: Class): ControllerRoutes {
    return known.get(type) ?? known.set(type, new ControllerRoutes(type)).get(type)!;
  }

  /** One for each definition. The last are kept, since a change seldom moves a controller. */
  patternsAt(mount: Mount): readonly Pattern[] {
    const [first] = this.#patterns;
    if (first?.prefix === mount.prefix && first.moduleKey === mount.module.key) return this.#patterns;
    return (this.#patterns = this.definitions.map((definition) => patternOf(definition, mount)));
  }
}

function compileHandler(route: Route): Handler {
  const { plans } = route as MountedRoute;
  const { type, method } = route.controller!;
  const instanceFor = (plans.controller ??= route.resolver(type)) as RequestResolver<Instance>;
  const argumentsIn = plans.argumentsOf(type, method, plans.module);
  return (ctx) => {
    const instance = instanceFor(ctx);
    if (instance instanceof Promise) return callLater(instance, method, () => argumentsIn(ctx.scope!));
    const args = argumentsIn(ctx.scope!);
    return args instanceof Promise ? callLater(instance, method, () => args) : instance[method]!(...args);
  };
}

function callLater(
  instance: Instance | Promise<Instance>,
  method: string | symbol,
  getArguments: () => unknown[] | Promise<unknown[]>,
): unknown {
  return andThen(instance, (ready) => andThen(getArguments(), (args) => ready[method]!(...args)));
}
