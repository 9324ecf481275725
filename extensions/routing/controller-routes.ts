import { andThen, type Class, type Resolver } from 'mortise';
import type { Handler, Mount, RequestResolver, Route } from 'mortise/http';
import { declaredRoutes } from './decorators.js';
import type { RouteDefinition } from './define-route.js';
import type { MountedRoute } from './mounted-route.js';
import { type Pattern, patternOf } from './pattern.js';
import { decoratedData } from './route-key.js';

type Member = string | symbol;
type Instance = Record<Member, (...args: unknown[]) => unknown>;

const known = new WeakMap<Class, ControllerRoutes>();

/** What a controller class declares. It is read once, and serves every generation. */
export class ControllerRoutes {
  readonly definitions: readonly (RouteDefinition & Pick<Route, 'controller'>)[];
  /** The method behind each definition. */
  readonly #members: readonly Member[];
  /** For each definition, the first whose method takes the same arguments. It is learnt from the first generation. */
  #firstAlike: readonly number[] | undefined;
  #patterns: readonly Pattern[] = [];

  private constructor(private readonly type: Class) {
    const classData = decoratedData(type);
    const className = type.name;
    const routes = declaredRoutes(type.prototype as object);
    const compile = (route: Route): Handler => {
      const { plans, index } = route as MountedRoute;
      return (plans.handlers ??= this.#compileAll(route as MountedRoute))[index]!;
    };
    this.#members = routes.map(({ member }) => member);
    this.definitions = routes.map((declared) => ({
      method: declared.method,
      path: declared.path,
      guards: declared.guards,
      interceptors: declared.interceptors,
      controller: { type, method: declared.member },
      name: `${className}.${String(declared.member)}`,
      data: classData.concat(decoratedData(type, declared.member), declared.data),
      compile,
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

  /** A handler for each definition, which serves it at every mount of the route's module. */
  #compileAll(route: MountedRoute): Handler[] {
    const { plans } = route;
    const instanceFor = route.resolver(this.type) as RequestResolver<Instance>;
    const lists: Resolver<unknown[]>[] = [];
    const handlers = this.#members.map((member, index) => {
      const list = lists[this.#firstAlike?.[index] ?? index] ?? plans.argumentsOf(this.type, member, plans.module);
      lists.push(list);
      return handlerOf(instanceFor, member, list);
    });
    this.#firstAlike ??= lists.map((list) => lists.indexOf(list));
    return handlers;
  }
}

function handlerOf(instanceFor: RequestResolver<Instance>, method: Member, argumentsIn: Resolver<unknown[]>): Handler {
  return (ctx) => {
    const instance = instanceFor(ctx);
    if (instance instanceof Promise) return callLater(instance, method, () => argumentsIn(ctx.scope!));
    const args = argumentsIn(ctx.scope!);
    return args instanceof Promise ? callLater(instance, method, () => args) : instance[method]!(...args);
  };
}

function callLater(
  instance: Instance | Promise<Instance>,
  method: Member,
  getArguments: () => unknown[] | Promise<unknown[]>,
): unknown {
  return andThen(instance, (ready) => andThen(getArguments(), (args) => ready[method]!(...args)));
}
