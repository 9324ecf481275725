import { type Class, type ExtensionContext, type ModuleRef, MortiseError, type Scope, type Token } from 'mortise';
import {
  chainSteps,
  type Handler,
  HttpErrorHandler,
  type HttpInterceptor,
  type HttpLimits,
  type Mount,
  overrideLimits,
  type RequestResolver,
  type Route,
  type RouteGuard,
  type Step,
} from 'mortise/http';
import type { RouteDefinition } from './define-route.js';
import { expectKey, expectSteps } from './features.js';
import { withGuards } from './mounts.js';
import { describeRoute, type Pattern } from './pattern.js';
import type { RouteInjector } from './route-injector.js';
import type { RouteDatum, RouteKey } from './route-key.js';
import { ROUTE_LIMITS } from './route-limits.js';

const NONE: readonly never[] = [];

/** A route definition at one mount, in one generation. */
export class MountedRoute implements Route {
  readonly method: string;
  readonly injector: ModuleRef;
  readonly guards: readonly RouteGuard[];
  readonly interceptors: readonly Class<HttpInterceptor>[];
  data: readonly RouteDatum[];
  steps: readonly Step[] = NONE;
  // Set when the route is compiled.
  handler: Handler | undefined;
  errorHandler: RequestResolver<HttpErrorHandler> | undefined;
  limits!: HttpLimits;

  constructor(
    private readonly definition: RouteDefinition & Partial<Pick<Route, 'controller'>>,
    readonly pattern: Pattern,
    readonly mount: Mount,
    readonly plans: RouteInjector,
    private readonly scopeAt: (index: number) => Scope,
    /** Its place among the routes that share `scopeAt`. */
    private readonly index: number,
    private readonly ctx: ExtensionContext,
  ) {
    this.method = pattern.context.method;
    this.injector = plans.module;
    this.guards = withGuards(mount.guards, definition.guards, plans.module);
    this.interceptors = definition.interceptors ?? NONE;
    this.data = definition.data ?? NONE;
    expectSteps(this, ctx);
    if (this.data.length > 0) for (const [key] of this.data) expectKey(key, this, ctx);
  }

  /** Its `Rou` instances. */
  get scope(): Scope {
    return this.scopeAt(this.index);
  }

  get path(): string {
    return this.pattern.context.path;
  }

  get parameters(): readonly string[] {
    return this.pattern.parameters;
  }

  get name(): string {
    return this.definition.name ?? 'a handler';
  }

  get module(): ModuleRef {
    return this.mount.module;
  }

  get controller(): Route['controller'] {
    return this.definition.controller;
  }

  get isFallback(): boolean {
    return this.definition.isFallback ?? false;
  }

  get isHidden(): boolean {
    return this.definition.isHidden ?? false;
  }

  add(datum: RouteDatum): void {
    if (this.handler) {
      throw new MortiseError(
        'LATE_ROUTE_DATA',
        `${datum[0].description} was added to ${this.toString()} after it was compiled. Give the extension \`before: [ROUTER]\`.`,
      );
    }
    // The list is copied because the route's other mounts share it.
    this.data = [...this.data, datum];
    expectKey(datum[0], this, this.ctx);
  }

  addStep(step: Step): void {
    if (!this.handler) return void (this.steps = this.steps.concat(step));
    throw new MortiseError(
      'LATE_STEP',
      `The step '${step.name}' was added to ${this.toString()} after it was compiled. Give the extension \`before: [ROUTER]\`.`,
    );
  }

  get<T>(key: RouteKey<T>): T | undefined {
    const datum = this.data.length === 0 ? undefined : this.data.findLast((one) => one[0] === key);
    if (datum) return datum[1] as T;
    return this.isHidden ? key.options.whenHidden : undefined;
  }

  getAll<T>(key: RouteKey<T>): T[] {
    const values = this.data.filter((datum) => datum[0] === key).map((datum) => datum[1] as T);
    const { whenHidden } = key.options;
    return values.length === 0 && this.isHidden && whenHidden !== undefined ? [whenHidden] : values;
  }

  resolver<T>(token: Token<T>, options?: { module?: ModuleRef; optional?: boolean }): RequestResolver<T> {
    return this.plans.resolver(token, options?.module ?? this.injector, options?.optional ?? false, this.name);
  }

  argumentsOf(type: Class, method: string | symbol, module: ModuleRef = this.injector): RequestResolver<unknown[]> {
    const resolve = this.plans.argumentsOf(type, method, module);
    return (ctx) => resolve(this.plans.scopeOf(ctx));
  }

  compile(serverLimits: HttpLimits): void {
    const handler = this.definition.handler ?? this.definition.compile(this);
    this.handler = this.steps.length === 0 ? handler : chainSteps(this.steps, handler);
    const { errorHandler } = this.definition;
    this.errorHandler = errorHandler ? () => errorHandler : this.resolver(HttpErrorHandler);
    this.limits = this.data.length === 0 ? serverLimits : this.#limitsOver(serverLimits);
  }

  toString(): string {
    return describeRoute(this.method, this.path, this.name, this.module.name);
  }

  #limitsOver(serverLimits: HttpLimits): HttpLimits {
    const overrides: Partial<HttpLimits>[] = this.getAll(ROUTE_LIMITS);
    if (overrides.some((own) => own?.headerBytes !== undefined)) {
      this.ctx.warn(
        'IGNORED_ROUTE_OPTION',
        `${this.toString()} sets \`headerBytes\`, but headers are read before a route is chosen. Give it to HttpModule.withParams.`,
      );
    }
    return overrides.reduce<HttpLimits>((base, own) => overrideLimits(base, own, `${this}`), serverLimits);
  }
}
