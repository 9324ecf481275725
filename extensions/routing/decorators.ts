import {
  applyPendingDecorators,
  type Class,
  createDecorator,
  type DualClassDecorator,
  type DualMethodDecorator,
  Feature,
  type Provider,
} from 'mortise';
import type { GuardItem, HttpInterceptor } from 'mortise/http';
import { DecoratorStore, type MemberKey } from 'mortise/kit';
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
  readonly member: MemberKey;
  readonly method: HttpMethod;
  readonly path: string;
  readonly guards: readonly GuardItem[];
  readonly interceptors: readonly Class<HttpInterceptor>[];
  readonly data: readonly RouteDatum[];
}

export const CONTROLLER_FEATURE = new Feature('@controller()', {
  owner: 'RoutingModule',
  fix: "List it in a module's `controllers`, which needs RoutingModule.",
});

export const ROUTE_FEATURE = new Feature('a route', {
  owner: 'RoutingModule',
  fix: "Put `@controller()` on the class, and list it in a module's `controllers`, which needs RoutingModule.",
});

export const CONTROLLERS = new DecoratorStore<ControllerMetadata>('@controller()', {
  inheritance: 'replace',
  feature: CONTROLLER_FEATURE,
});

// By prototype, or by class for static methods. An application has thousands of routes, and a DecoratorStore, which
// records more about each use, would add about a tenth to its start-up.
const routesByTarget = new WeakMap<object, Map<MemberKey, DeclaredRoute[]>>();

/** Marks a class whose methods answer requests. List it in a module's `controllers`. */
export function controller(metadata: ControllerMetadata = {}): DualClassDecorator {
  return CONTROLLERS.decorator(metadata);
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
): DualMethodDecorator {
  return createDecorator((site) => {
    const { target } = site;
    const member = site.member!;
    let members = routesByTarget.get(target);
    if (!members) {
      routesByTarget.set(target, (members = new Map<MemberKey, DeclaredRoute[]>()));
      ROUTE_FEATURE.mark(typeof target === 'function' ? target : { prototype: target }, member);
    }
    // Decorators run from the bottom up, and the routes should be in the order that they are written.
    const declared = { member, method, path, guards, interceptors, data };
    const later = members.get(member);
    members.set(member, later ? [declared, ...later] : [declared]);
  });
}

export function hasOwnStaticRoutes(type: Class): boolean {
  applyPendingDecorators(type);
  return routesByTarget.has(type);
}

/**
 * The routes on a prototype, or on a class's static methods, with those that it inherits. A method that declares
 * routes replaces its ancestor's.
 */
export function declaredRoutes(target: object | null): DeclaredRoute[] {
  if (!target) return [];
  const own = routesByTarget.get(target);
  const inherited = declaredRoutes(Reflect.getPrototypeOf(target));
  return own ? inherited.filter(({ member }) => !own.has(member)).concat(...own.values()) : inherited;
}
