import type { Class, Provider } from 'mortise';
import type { GuardItem, HttpInterceptor } from 'mortise/http';
import type { HttpMethod } from './define-route.js';
import type { RouteDatum } from './route-key.js';

/** What `@controller` takes. */
export interface ControllerMetadata {
  /** One instance a module, and not one a request. Its handlers' parameters still resolve for each request. */
  readonly isSingleton?: boolean;
  /** For this controller, its routes' own guards and their interceptors. The module's providers do not see them. */
  readonly providersPerRou?: Iterable<Provider>;
  readonly providersPerReq?: Iterable<Provider>;
}

export interface DeclaredRoute {
  readonly member: string | symbol;
  readonly method: HttpMethod;
  readonly path: string;
  readonly guards: readonly GuardItem[];
  readonly interceptors: readonly Class<HttpInterceptor>[];
  readonly data: readonly RouteDatum[];
}

const controllers = new WeakMap<object, ControllerMetadata>();
const routesByPrototype = new WeakMap<object, Map<string | symbol, DeclaredRoute[]>>();

/** Marks a class whose methods answer requests. List it in a module's `controllers`. */
export function controller(metadata: ControllerMetadata = {}): ClassDecorator {
  return (type) => void controllers.set(type, metadata);
}

/**
 * Makes a controller's method the handler of a route. Its parameters are injected. `:name` in the path matches one
 * segment, and a last `*name` the rest. `data` is for decorators that are built on this one.
 *
 * @example
 * \@route('GET', ':postId', [SignedIn])
 * read(\@inject(PATH_PARAMS) { postId }: AnyObj): Post {}
 */
export function route(
  method: HttpMethod,
  path: string = '',
  guards: readonly GuardItem[] = [],
  interceptors: readonly Class<HttpInterceptor>[] = [],
  data: readonly RouteDatum[] = [],
): MethodDecorator {
  return (prototype, member) => {
    const members = routesByPrototype.get(prototype) ?? new Map<string | symbol, DeclaredRoute[]>();
    members.set(member, [{ member, method, path, guards, interceptors, data }, ...(members.get(member) ?? [])]);
    routesByPrototype.set(prototype, members);
  };
}

export function controllerMetadata(type: Class): ControllerMetadata | undefined {
  return controllers.get(type);
}

export function hasStaticRoutes(type: Class): boolean {
  return routesByPrototype.has(type);
}

/** A class's routes with those that it inherits. A method that declares routes replaces its ancestor's. */
export function declaredRoutes(prototype: object | null): DeclaredRoute[] {
  if (!prototype) return [];
  const own = routesByPrototype.get(prototype);
  const inherited = declaredRoutes(Object.getPrototypeOf(prototype) as object | null);
  return own ? [...inherited.filter(({ member }) => !own.has(member)), ...[...own.values()].flat()] : inherited;
}
