import type { Class, ExtensionContext, ModuleRef, Resolver, Scope, ScopePlan, Token } from 'mortise';
import type { RequestContext, RequestResolver, Route } from 'mortise/http';

/** The plans for `Rou` and `Req`. A controller's routes share them, so what they have in common is prepared once. */
export class RouteInjector {
  readonly perRoute: ScopePlan;
  readonly #perRequest: ScopePlan;
  readonly #known: { module: ModuleRef; token: Token; optional: boolean; resolver: RequestResolver<unknown> }[] = [];

  constructor(
    readonly module: ModuleRef,
    ctx: ExtensionContext,
    /** The `Rou` scope around a request. */
    private readonly outerOf: (ctx: RequestContext) => Scope = scopeOfRoute,
  ) {
    this.perRoute = ctx.planScope('Rou');
    this.#perRequest = ctx.planScope('Req', this.perRoute);
  }

  resolver<T>(token: Token<T>, module: ModuleRef, optional: boolean, neededBy: string): RequestResolver<T> {
    for (let index = 0; index < this.#known.length; index++) {
      const known = this.#known[index]!;
      const isSame = known.token === token && known.module === module && known.optional === optional;
      if (isSame) return known.resolver as RequestResolver<T>;
    }
    const resolver = this.#inRequest(this.#perRequest.resolver(module, token, { optional, neededBy }));
    this.#known.push({ module, token, optional, resolver });
    return resolver as RequestResolver<T>;
  }

  argumentsOf(type: Class, method: string | symbol, module: ModuleRef): Resolver<unknown[]> {
    return this.#perRequest.argumentsOf(module, type, method);
  }

  /** The scope is opened on first need, so a route that injects nothing has none. */
  scopeOf(ctx: RequestContext): Scope {
    return (ctx.scope ??= this.#perRequest.open(ctx, this.outerOf(ctx)));
  }

  /** Whether a later generation still has every provider that a request here can reach. */
  isCoveredBy(later: RouteInjector): boolean {
    return this.#perRequest.isCoveredBy(later.#perRequest) && this.perRoute.isCoveredBy(later.perRoute);
  }

  #inRequest<T>(resolve: Resolver<T>): RequestResolver<T> {
    return (ctx) => resolve(this.scopeOf(ctx));
  }
}

/** Each route that routing makes has its own `Rou` scope. */
function scopeOfRoute(ctx: RequestContext): Scope {
  return (ctx.route as Route & { readonly scope: Scope }).scope;
}
