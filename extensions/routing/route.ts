import type { Class, MaybePromise, ModuleRef, Token } from 'mortise';
import type { RequestContext, Step } from 'mortise/http';
import type { HttpInterceptor } from 'mortise/interceptors';
import type { Mount, RouteGuard } from './mounts.js';
import type { RouteKey } from './route-key.js';

/** Gives a request's instance of something. It returns a promise only if building it has to wait. */
export type RequestResolver<T> = (ctx: RequestContext) => MaybePromise<T>;

export interface ResolverOptions {
  /** Where the token is sought. Default: the route's `injector`. */
  readonly module?: ModuleRef;
  readonly optional?: boolean;
}

/** A route at one mount. Groups between `ROUTES` and `ROUTER` read it and add steps to it. */
export interface Route {
  /** In upper case, or `ALL`. */
  readonly method: string;
  /** The full pattern, such as `/api/posts/:postId`. */
  readonly path: string;
  /** The names of the path's parameters, in order. */
  readonly parameters: readonly string[];
  /** The handler's name, such as `PostsController.read`. */
  readonly name: string;
  readonly module: ModuleRef;
  /** The module with the controller's own providers laid over it. */
  readonly injector: ModuleRef;
  readonly mount: Mount;
  readonly controller: { readonly type: Class; readonly method: string | symbol } | undefined;
  readonly isFallback: boolean;
  /** Those of the modules above it, outermost first, and then its own. */
  readonly guards: readonly RouteGuard[];
  /** Those given to `@route`. */
  readonly interceptors: readonly Class<HttpInterceptor>[];
  /** In the order that they run. */
  readonly steps: readonly Step[];
  /** Adds a step after those that earlier groups added. */
  addStep(step: Step): void;
  /** The most specific value that the route has for a key. */
  get<T>(key: RouteKey<T>): T | undefined;
  /** Every value that it has for a key: the controller's, the method's, then the route's. */
  getAll<T>(key: RouteKey<T>): T[];
  /** Prepares a token now, checking all that it needs, so that a request only has to build it. */
  resolver<T>(token: Token<T>, options?: ResolverOptions & { readonly optional?: false }): RequestResolver<T>;
  resolver<T>(token: Token<T>, options: ResolverOptions): RequestResolver<T | undefined>;
  /** Prepares the arguments of a method whose parameters are injected. */
  argumentsOf(type: Class, method: string | symbol, module?: ModuleRef): RequestResolver<unknown[]>;
  /** Such as `GET /posts (PostsController.list in PostsModule)`, for messages. */
  toString(): string;
}
