import { initTRPC } from '@trpc/server';
import { MortiseError, type Token } from 'mortise';
import type { GuardItem } from 'mortise/guards';
import type { RequestContext } from 'mortise/http';
import type { TRPCMiddlewareFunction } from './library-types.js';

/** The `ctx` that every procedure starts with. */
export interface TrpcContext {
  /** The HTTP request, which the calls of a batch share. */
  readonly request: RequestContext;
}

/** What `guarded()` or `injected()` was given. It is resolved in the module that serves the procedure. */
export type Requirement =
  { readonly guards: readonly GuardItem[] } | { readonly tokens: Readonly<Record<string, Token>> };

/** Runs the guards or resolves the providers of one call, and returns what to add to `ctx`. */
export type ContextResolver = (request: RequestContext) => Promise<object>;

/** Where a call's `ctx` holds the resolvers that were compiled for its procedure. */
export const RESOLVERS = Symbol('resolvers');

type Middleware<Added> = TRPCMiddlewareFunction<TrpcContext, object, object, Added, unknown>;
type Instances<Tokens> = { [Name in keyof Tokens]: Tokens[Name] extends Token<infer Instance> ? Instance : never };

/** Read from the installed tRPC. An inferred type would be published with the names of the version that built it. */
type ProcedureBuilder = ReturnType<ReturnType<typeof initTRPC.context<TrpcContext>>['create']>['procedure'];

const requirements = new WeakMap<object, Requirement>();

/**
 * tRPC's procedure builder. Each field of a router class that holds a procedure is served under its name.
 *
 * @example readonly byId = procedure.input(z.number()).query(({ input }) => this.posts.find(input));
 */
export const procedure: ProcedureBuilder = initTRPC.context<TrpcContext>().create({ isDev: false }).procedure;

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

export function requirementOf(middleware: object): Requirement | undefined {
  return requirements.get(middleware);
}

function middlewareFor<Added>(requirement: Requirement): Middleware<Added> {
  const middleware: Middleware<Added> = async ({ ctx, path, next }) => {
    const resolve = (ctx as { [RESOLVERS]?: ReadonlyMap<Requirement, ContextResolver> })[RESOLVERS]?.get(requirement);
    if (resolve) return next({ ctx: (await resolve(ctx.request)) as Added });
    throw new MortiseError(
      'UNBOUND_TRPC_MIDDLEWARE',
      `${path} ran guarded() or injected() that start-up did not see. Give it straight to \`use\`, in a router class.`,
    );
  };
  requirements.set(middleware, requirement);
  return middleware;
}
