import { type Class, type ExtensionContext, type ModuleRef, MortiseError, type ScopePlan, type Token } from 'mortise';
import {
  chainSteps,
  type Handler,
  HttpErrorHandler,
  type HttpLimits,
  overrideLimits,
  type RequestContext,
  type Step,
} from 'mortise/http';
import type { HttpInterceptor } from 'mortise/interceptors';
import type { ControllerOrigin, RouteDefinition } from './define-route.js';
import { guardsOf, type Mount, type RouteGuard } from './mounts.js';
import { joinPath, parameterNames } from './paths.js';
import type { RouteDatum, RouteKey } from './route-key.js';
import { ROUTE_LIMITS } from './route-limits.js';
import type { RequestResolver, ResolverOptions, Route } from './route.js';

// An `import` of node:http would load all of undici too, on Node.js 22 and later.
const { METHODS } = process.getBuiltinModule('node:http');

const KNOWN_METHODS = new Set([...METHODS, 'ALL']);
const NONE: readonly never[] = [];

/** What the router needs of a route once it is compiled. */
export interface CompiledRoute {
  readonly route: MountedRoute;
  readonly handler: Handler;
  readonly limits: HttpLimits;
}

export class MountedRoute implements Route {
  readonly method: string;
  readonly path: string;
  readonly parameters: readonly string[];
  readonly name: string;
  readonly module: ModuleRef;
  readonly injector: ModuleRef;
  readonly controller: Route['controller'];
  readonly isFallback: boolean;
  readonly guards: readonly RouteGuard[];
  readonly interceptors: readonly Class<HttpInterceptor>[];
  readonly data: readonly RouteDatum[];
  readonly steps: Step[] = [];
  /** The same in every generation that has this route. */
  readonly key: string;
  /** Set when the route is compiled. */
  errorHandler: RequestResolver<HttpErrorHandler> | undefined;
  readonly #definition: RouteDefinition;
  readonly #plan: ScopePlan;

  constructor(
    definition: RouteDefinition & ControllerOrigin,
    readonly mount: Mount,
    ctx: ExtensionContext,
  ) {
    this.#definition = definition;
    this.module = mount.module;
    this.injector = definition.injector ?? mount.module;
    this.method = String(definition.method).toUpperCase();
    this.path = joinPath(mount.prefix, String(definition.path ?? '')) || '/';
    this.name = definition.name ?? 'a handler';
    this.controller = definition.controller;
    this.isFallback = definition.isFallback ?? false;
    this.interceptors = definition.interceptors ?? NONE;
    this.data = definition.data ?? NONE;
    const own = guardsOf(definition.guards, this.injector);
    this.guards = own.length > 0 ? [...mount.guards, ...own] : mount.guards;
    this.parameters = parameterNames(this.path, () => this.toString());
    if (!KNOWN_METHODS.has(this.method)) {
      throw new MortiseError(
        'INVALID_ROUTE',
        `${this.toString()} has no HTTP method. The method comes first, then the path.`,
      );
    }
    if (!Array.isArray(this.interceptors)) {
      const fix = 'Write `[TheInterceptor]`.';
      throw new MortiseError('INVALID_ROUTE', `${this.toString()} has interceptors that are not a list. ${fix}`);
    }
    this.key = `${this.module.key} ${this.method} ${this.path}`;
    this.#plan = ctx.planScope('Req', ctx.keepScope('Rou', this.key, { method: this.method, path: this.path }));
  }

  addStep(step: Step): void {
    if (!this.errorHandler) return void this.steps.push(step);
    throw new MortiseError(
      'LATE_STEP',
      `The step '${step.name}' was added to ${this.toString()} after it was compiled. Give the extension \`before: [ROUTER]\`.`,
    );
  }

  get<T>(key: RouteKey<T>): T | undefined {
    return this.data.findLast((datum) => datum[0] === key)?.[1] as T | undefined;
  }

  getAll<T>(key: RouteKey<T>): T[] {
    return this.data.filter((datum) => datum[0] === key).map((datum) => datum[1] as T);
  }

  resolver<T>(token: Token<T>, options?: ResolverOptions): RequestResolver<T> {
    const module = options?.module ?? this.injector;
    const resolve = this.#plan.resolver(module, token, { optional: options?.optional, neededBy: this.name });
    return this.#inRequest(resolve) as RequestResolver<T>;
  }

  argumentsOf(type: Class, method: string | symbol, module: ModuleRef = this.injector): RequestResolver<unknown[]> {
    return this.#inRequest(this.#plan.argumentsOf(module, type, method));
  }

  compile(serverLimits: HttpLimits): CompiledRoute {
    const handler = this.#definition.handler ?? this.#definition.compile(this);
    this.errorHandler = this.resolver(HttpErrorHandler);
    const limits = this.getAll(ROUTE_LIMITS).reduce<HttpLimits>(
      (base, overrides) => overrideLimits(base, overrides, this.toString()),
      serverLimits,
    );
    return { route: this, handler: chainSteps(this.steps, handler), limits };
  }

  toString(): string {
    return `${this.method} ${this.path} (${this.name} in ${this.module.name})`;
  }

  /** The scope is opened on first need, so a route that injects nothing has none. */
  #inRequest<T>(resolve: (scope: NonNullable<RequestContext['scope']>) => T): (ctx: RequestContext) => T {
    const plan = this.#plan;
    return (ctx) => resolve((ctx.scope ??= plan.open(ctx)));
  }
}
