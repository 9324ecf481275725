import type { Class, ExtensionContext, ModuleRef } from 'mortise';
import type { GuardItem, Handler, HttpErrorHandler, HttpInterceptor, Route } from 'mortise/http';
import type { RouteDatum } from './route-key.js';

/** A request method. `ALL` takes each method that no other route at its path does. */
export type HttpMethod = 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS' | 'ALL' | (string & {});

interface RouteOptions {
  readonly method: HttpMethod;
  readonly path?: string;
  /** The module that the route belongs to. Default: the extension's own. */
  readonly module?: Class | ModuleRef;
  /** Serves it once under the application's prefix, wherever the module is imported, still behind the guards above. */
  readonly atPrefix?: boolean;
  /** Matches only a path that no other route has, and leaves other methods their 404. */
  readonly isFallback?: boolean;
  /** Leaves it out of API descriptions, such as the OpenAPI document. It is served all the same. */
  readonly isHidden?: boolean;
  readonly guards?: readonly GuardItem[];
  readonly interceptors?: readonly Class<HttpInterceptor>[];
  readonly data?: readonly RouteDatum[];
  /** Answers its errors and time-outs in place of the `HttpErrorHandler` provider, for a protocol with its own format. */
  readonly errorHandler?: HttpErrorHandler;
  /** What messages and tools call the handler. */
  readonly name?: string;
}

/** A route that is not mounted yet. It has a `handler`, or a `compile` that makes one for each mount. */
export type RouteDefinition = RouteOptions &
  (
    | { readonly handler: Handler; readonly compile?: undefined }
    | { readonly compile: (route: Route) => Handler; readonly handler?: undefined }
  );

/**
 * Makes a route without a controller, for a member of `ROUTES` to return.
 *
 * @example init() { return [defineRoute({ method: 'GET', path: 'version', handler: () => version })]; }
 */
export function defineRoute(definition: RouteDefinition): RouteDefinition {
  return definition;
}

const KNOWN_KEYS: Record<keyof RouteDefinition, true> = {
  method: true,
  path: true,
  handler: true,
  compile: true,
  module: true,
  atPrefix: true,
  isFallback: true,
  isHidden: true,
  guards: true,
  interceptors: true,
  data: true,
  errorHandler: true,
  name: true,
};

/** A misspelt `guards` would leave the route open. */
export function warnOfUnknownKeys(definition: RouteDefinition, ctx: ExtensionContext): void {
  for (const [key, value] of Object.entries(definition)) {
    if (value === undefined || Object.hasOwn(KNOWN_KEYS, key)) continue;
    ctx.warn(
      'IGNORED_ROUTE_OPTION',
      `The route '${definition.path ?? ''}' from ${ctx.module.name} has the key \`${key}\`, which nothing reads. ` +
        `Correct or remove it. \`defineRoute\` takes ${Object.keys(KNOWN_KEYS).join(', ')}.`,
    );
  }
}
