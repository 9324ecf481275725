import { initTRPC, type TRPCMiddlewareFunction } from '@trpc/server';
import { MortiseError, type Token } from 'mortise';
import type { GuardItem } from 'mortise/guards';
import type { RequestContext } from 'mortise/http';

/** The `ctx` that every procedure starts with. */
export interface TrpcContext {
  /** The HTTP request, which the calls of a batch share. */
  readonly request: RequestContext;
}

/** What a middleware asks of the module that serves its procedure. */
export type Need = { readonly guards: readonly GuardItem[] } | { readonly tokens: Readonly<Record<string, Token>> };

/** Meets a need for one call, and gives what to add to `ctx`. */
export type Supplier = (request: RequestContext) => Promise<object>;

/** Where a call's `ctx` holds the suppliers that were compiled for its procedure. */
export const SUPPLIERS = Symbol('suppliers');

type Middleware<Added> = TRPCMiddlewareFunction<TrpcContext, object, object, Added, unknown>;
type Instances<Tokens> = { [Name in keyof Tokens]: Tokens[Name] extends Token<infer Instance> ? Instance : never };

const needs = new WeakMap<object, Need>();

/**
 * tRPC's procedure builder. Each field of a router class that holds a procedure is served under its name.
 *
 * @example readonly byId = procedure.input(z.number()).query(({ input }) => this.posts.find(input));
 */
export const procedure = initTRPC.context<TrpcContext>().create({ isDev: false }).procedure;

/**
 * A middleware that runs guards, for each call. Put it before `input`, so that a refused caller's input is not parsed.
 *
 * @example readonly remove = procedure.use(guarded(SignedIn, [HasRole, 'editor'])).mutation(…);
 */
export function guarded(...guards: readonly GuardItem[]): Middleware<object> {
  return middlewareFor({ guards });
}

/**
 * A middleware that puts providers of any level in `ctx`. They resolve in the router's module, checked at start-up.
 *
 * @example readonly me = procedure.use(injected({ session: Session })).query(({ ctx }) => ctx.session.user);
 */
export function injected<Tokens extends Record<string, Token>>(tokens: Tokens): Middleware<Instances<Tokens>> {
  return middlewareFor({ tokens });
}

export function needOf(middleware: object): Need | undefined {
  return needs.get(middleware);
}

function middlewareFor<Added>(need: Need): Middleware<Added> {
  const middleware: Middleware<Added> = async ({ ctx, path, next }) => {
    const supply = (ctx as { [SUPPLIERS]?: ReadonlyMap<Need, Supplier> })[SUPPLIERS]?.get(need);
    if (supply) return next({ ctx: (await supply(ctx.request)) as Added });
    throw new MortiseError(
      'UNBOUND_TRPC_MIDDLEWARE',
      `${path} ran guarded() or injected() that start-up did not see. Give it straight to \`use\`, in a router class.`,
    );
  };
  needs.set(middleware, need);
  return middleware;
}
