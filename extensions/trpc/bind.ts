import { type AnyTRPCProcedure, getTRPCErrorFromUnknown, TRPCError } from '@trpc/server';
import { type ModuleRef, MortiseError } from 'mortise';
import { compileGuards } from 'mortise/guards';
import { HttpError, type RequestContext, Status } from 'mortise/http';
import type { Route, RouteGuard } from 'mortise/routing';
import { isUnexpected } from './errors.js';
import { assertFormWithinLimits } from './limits.js';
import { type Need, needOf, type Supplier, SUPPLIERS, type TrpcContext } from './procedure.js';
import { guardsIn, type ServedProcedure } from './tree.js';

type Call = Parameters<AnyTRPCProcedure>[0];

/** Compiles a procedure's guards and providers for the requests of one route. */
export function bindProcedure(served: ServedProcedure, route: Route): AnyTRPCProcedure {
  const { procedure } = served;
  const [checkModules, suppliers] = namingProcedure(served, () => compile(served, route));

  const run = async (call: Call, request: RequestContext): Promise<unknown> => {
    await checkModules(request);
    const getRawInput = async (): Promise<unknown> => assertFormWithinLimits(await call.getRawInput(), request.limits);
    try {
      return await procedure({ ...call, getRawInput, ctx: { request, [SUPPLIERS]: suppliers } });
    } catch (thrown) {
      // A new error sheds the shape that a procedure's own formatter may have made from the message.
      const error = getTRPCErrorFromUnknown(thrown);
      throw isUnexpected(error) ? new TRPCError({ code: error.code, cause: error.cause ?? error }) : error;
    }
  };
  const bound = (call: Call): Promise<unknown> => {
    const { request } = call.ctx as TrpcContext;
    const result = run(call, request);
    // A streamed batch is answered before its calls end, and its client may leave in between.
    request.waitUntil(Promise.allSettled([result]));
    return result;
  };
  return Object.assign(bound, procedure);
}

function compile({ procedure, module, guards }: ServedProcedure, route: Route): [Supplier, Map<Need, Supplier>] {
  const { middlewares } = procedure._def as unknown as { middlewares: readonly object[] };
  const checkModules = guardSupplier(guards, route);
  const needs = middlewares.flatMap((middleware) => needOf(middleware) ?? []);
  return [checkModules, new Map(needs.map((need) => [need, supplierFor(need, module, route)]))];
}

function supplierFor(need: Need, module: ModuleRef, route: Route): Supplier {
  if ('guards' in need) return guardSupplier(guardsIn(module, need.guards), route);
  const resolvers = Object.entries(need.tokens).map(([name, token]) => ({
    name,
    resolve: route.resolver(token, { module }),
  }));
  return async (request) => {
    const instances: Record<string, unknown> = {};
    for (const { name, resolve } of resolvers) instances[name] = await resolve(request);
    return instances;
  };
}

function guardSupplier(guards: readonly RouteGuard[], route: Route): Supplier {
  const check = compileGuards(guards, route);
  return async (request) => {
    const wasSent = request.res.sent;
    await check(request);
    // As on a route, a guard that answers the request itself stops it.
    if (request.res.sent && !wasSent) throw new HttpError(Status.FORBIDDEN);
    return {};
  };
}

/** All procedures share the endpoint's route, so its name alone would not lead to the mistake. */
function namingProcedure<T>({ path, module }: ServedProcedure, prepare: () => T): T {
  try {
    return prepare();
  } catch (error) {
    if (error instanceof MortiseError) error.message += `\nThis is for the procedure ${path}, in ${module.name}.`;
    throw error;
  }
}
