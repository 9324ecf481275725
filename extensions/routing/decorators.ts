import { type Class, Feature, type Provider } from 'mortise';
import type { GuardItem, HttpInterceptor } from 'mortise/http';
import { DecoratorStore } from 'mortise/kit';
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
  readonly declaredBy: Class;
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

/** A method that declares routes replaces its ancestor's. */
export const DECLARED_ROUTES = new DecoratorStore<DeclaredRoute>('@route()', {
  inheritance: 'replace',
  feature: ROUTE_FEATURE,
});

/** Marks a class whose methods answer requests. List it in a module's `controllers`. */
export function controller(metadata: ControllerMetadata = {}): ClassDecorator {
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
): MethodDecorator {
  return DECLARED_ROUTES.decoratorFrom(({ type }) => ({ declaredBy: type, method, path, guards, interceptors, data }));
}
