// A request knows its route, and the route's steps, guards and interceptors each take the request. These types refer to
// one another, so they share a file. It holds no logic: routing, guards and interceptors build on it.
import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import type {
  Class,
  DualClassDecorator,
  DualMethodDecorator,
  Generation,
  MaybePromise,
  ModuleEdge,
  ModuleRef,
  Scope,
  Token,
} from 'mortise';
import type { AnyObj } from './dictionary.js';
import type { HttpLimits } from './options.js';
import type { Res } from './res.js';

/** One request, whatever transport brought it. What costs something is computed on first use. */
export abstract class RequestContext {
  abstract readonly method: string;
  /** The path and query, percent-encoded. */
  abstract readonly url: string;
  /** The path, percent-encoded. */
  abstract readonly rawPath: string;
  /** The path, decoded once. An escaped slash looks like any other here, so route on `rawPath`. */
  abstract readonly path: string;
  /** By lower-case name. */
  abstract readonly headers: IncomingHttpHeaders;
  abstract pathParams: AnyObj;
  /** A repeated key gives an array. */
  abstract readonly queryParams: AnyObj;
  abstract readonly cookies: AnyObj;
  /** The parsed body, once the body step has run. An empty one is `undefined`. */
  abstract body: unknown;
  /** False if the request says that it has no body, or if middleware has parsed it into `body`. */
  abstract readonly hasBody: boolean;
  /** A random id, which a 500 gives to the client and to the log. */
  abstract readonly requestId: string;
  /** The client's address. Forwarded headers count only as far as `trustProxy` says. */
  abstract readonly ip: string;
  /** How the client connected, by the same rule. */
  abstract readonly protocol: 'http' | 'https';
  abstract readonly httpVersion: string;
  /** Aborted when the client leaves early, or the server gives up on the request. */
  abstract readonly signal: AbortSignal;
  /**
   * Tells an endless response to end. It is aborted when the server stops, and when a live change removes the route,
   * changes its guards, or replaces a provider that the request can reach.
   */
  abstract readonly stopSignal: AbortSignal;
  /** The matched route. It is `undefined` before routing, and where nothing matched. */
  abstract route: Route | undefined;
  /** The server's limits or, once it is matched, the route's. */
  abstract limits: HttpLimits;
  /** The request's instances, if a router has opened a scope for it. It is closed when the request ends. */
  abstract scope: Scope | undefined;
  /** The generation that the request began on. */
  abstract readonly generation: Generation;
  abstract readonly res: Res;
  /** The transport's own objects: `{ req, res }` on `node:http`, and `{ request }` from `HttpServer.fetch`. */
  abstract readonly raw: unknown;
  /** Pairs that extensions add to this request's lines in the log. */
  abstract readonly logFields: Record<string, string>;

  /** The body's bytes as they were sent, still compressed if they were. It is read once, up to `bodyBytes`. */
  abstract rawBody(): Promise<Buffer>;
  /** The same bytes with no promise, if the transport has them in hand. Otherwise, await `rawBody()`. */
  arrivedBody?(): Buffer | undefined;
  /** The same bytes as a stream, with no limit on their number. */
  abstract bodyStream(): Readable;
  /**
   * Keeps the request's providers open until `work` settles, also past the answer, unless the server gives the request
   * up first. A failure is logged.
   */
  abstract waitUntil(work: PromiseLike<unknown>): void;
  /** Aborts `signal`, to stop the work that waits on it. The answer is left alone. */
  abstract abort(reason?: unknown): void;
  /** Calls back once the answer is handed to the transport, or its stream has ended or been cut. */
  abstract onEnd(listener: () => void): void;
}

/** Answers a request, by returning the answer or a promise of it, or through `ctx.res`. */
export type Handler = (ctx: RequestContext) => unknown;

/**
 * One stage on a request's way to its handler. It returns what `next(ctx)` returns, or an answer of its own. A step
 * that is not `async` keeps a synchronous route free of promises.
 *
 * @example { name: 'version', run: (ctx, next) => (ctx.res.setHeader('x-version', '2'), next(ctx)) }
 */
export interface Step {
  readonly name: string;
  /** The names of what it runs, in order, such as a route's guards. The inspector shows them. */
  readonly members?: readonly string[];
  /** Says that it passes on what `next` returns without reading it, so that a shaped answer need not be copied for it. */
  readonly ignoresAnswer?: boolean;
  run(ctx: RequestContext, next: Handler): unknown;
}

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
  /** Whether it is left out of API descriptions, such as the OpenAPI document. */
  readonly isHidden: boolean;
  /** Those of the modules above it, outermost first, and then its own. */
  readonly guards: readonly RouteGuard[];
  /** Those given to `@route`. */
  readonly interceptors: readonly Class<HttpInterceptor>[];
  /** In the order that they run. */
  readonly steps: readonly Step[];
  /** Adds a step after those that earlier groups added. */
  addStep(step: Step): void;
  /** Gives it a value from `RouteKey.with`, as its most specific one. Order the extension before the key's readers. */
  add(datum: readonly [key: RouteDataKey, value: unknown]): void;
  /** The most specific value that the route has for a key. */
  get<T>(key: RouteDataKey<T>): T | undefined;
  /** Every value that it has for a key: the controller's, the method's, the route's, then the added ones. */
  getAll<T>(key: RouteDataKey<T>): T[];
  /** Prepares a token now, checking all that it needs, so that a request only has to build it. */
  resolver<T>(token: Token<T>, options?: ResolverOptions & { readonly optional?: false }): RequestResolver<T>;
  resolver<T>(token: Token<T>, options: ResolverOptions): RequestResolver<T | undefined>;
  /** Prepares the arguments of a method whose parameters are injected. */
  argumentsOf(type: Class, method: string | symbol, module?: ModuleRef): RequestResolver<unknown[]>;
  /** Such as `GET /posts (PostsController.list in PostsModule)`, for messages. */
  toString(): string;
}

/** What `Route.get` takes. The class `RouteKey` of `mortise/routing` makes one. */
export interface RouteDataKey<T = unknown> {
  readonly description: string;
  readonly options: { readonly owner?: () => Class };
  with(value: T): readonly [key: RouteDataKey, value: unknown];
  decorator(value: T): DualClassDecorator & DualMethodDecorator;
}

/** An item of a guard list, with the module that it resolves in. */
export interface RouteGuard {
  readonly item: GuardItem;
  readonly module: ModuleRef;
}

/** One way down from the root to a module. */
export interface Mount {
  readonly module: ModuleRef;
  /** The mount above, and the entry that leads here from it. The root's has neither. */
  readonly parent?: Mount;
  readonly edge?: ModuleEdge;
  /** Such as `/api/posts`, or the empty string. */
  readonly prefix: string;
  /** Outermost first. */
  readonly guards: readonly RouteGuard[];
}

/** Decides whether a request may go on. */
export interface CanActivate {
  /** `true` lets it go on, `false` answers 401, and a number answers with that status. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each guard declares its own parameters
  canActivate(ctx: RequestContext, params?: any[]): MaybePromise<boolean | number>;
}

/** An item of a guard list: a guard, or a guard followed by its parameters. */
export type GuardItem = Class<CanActivate> | readonly [Class<CanActivate>, ...unknown[]];

/** The rest of a route, as an interceptor sees it. */
export interface HttpHandler {
  /** Runs the later interceptors and the handler, and resolves to the handler's value. */
  handle(): Promise<unknown>;
}

/**
 * Wraps a route's handler. It may replace the value, catch the error, or answer without calling `next`.
 *
 * @example
 * async intercept(next: HttpHandler): Promise<unknown> {
 *   return { data: await next.handle() };
 * }
 */
export interface HttpInterceptor {
  intercept(next: HttpHandler, ctx: RequestContext): unknown;
}
