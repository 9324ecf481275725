import { type AnyTRPCProcedure, getTRPCErrorFromUnknown, TRPCError } from '@trpc/server';
import { type ModuleRef, MortiseError } from 'mortise';
import { compileGuards } from 'mortise/guards';
import { HttpError, type RequestContext, Status } from 'mortise/http';
import type { Route, RouteGuard } from 'mortise/routing';
import { isUnexpected } from './errors.js';
import { assertFormWithinLimits } from './limits.js';
import { type ContextResolver, type Requirement, requirementOf, RESOLVERS, type TrpcContext } from './procedure.js';
import type { Streams } from './streams.js';
import { guardsIn, type ServedProcedure } from './tree.js';

type Call = Parameters<AnyTRPCProcedure>[0];

/** Compiles a procedure's guards and providers for the requests of one route. */
export function bindProcedure(served: ServedProcedure, route: Route, streams: Streams): AnyTRPCProcedure {
  const { procedure } = served;
  const [checkModules, resolvers] = withProcedureInErrors(served, () => compile(served, route));

  const run = async (call: Call, request: RequestContext): Promise<unknown> => {
    await checkModules(request);
    const getRawInput = async (): Promise<unknown> => assertFormWithinLimits(await call.getRawInput(), request.limits);
    try {
      const result: unknown = await procedure({ ...call, getRawInput, ctx: { request, [RESOLVERS]: resolvers } });
      return call.type !== 'subscription' && isAsyncIterable(result) ? streams.watch(result, served, request) : result;
    } catch (thrown) {
      // A procedure's own formatter may have copied the message into the error's shape. A new error has no such shape.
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

function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

function compile(
  { procedure, module, guards }: ServedProcedure,
  route: Route,
): [ContextResolver, Map<Requirement, ContextResolver>] {
  const { middlewares } = procedure._def as unknown as { middlewares: readonly object[] };
  const checkModules = guardResolver(guards, route);
  const requirements = middlewares.flatMap((middleware) => requirementOf(middleware) ?? []);
  return [
    checkModules,
    new Map(requirements.map((requirement) => [requirement, resolverFor(requirement, module, route)])),
  ];
}

function resolverFor(requirement: Requirement, module: ModuleRef, route: Route): ContextResolver {
  if ('guards' in requirement) return guardResolver(guardsIn(module, requirement.guards), route);
  const resolvers = Object.entries(requirement.tokens).map(([name, token]) => ({
    name,
    resolve: route.resolver(token, { module }),
  }));
  return async (request) => {
    const instances: Record<string, unknown> = {};
    for (const { name, resolve } of resolvers) instances[name] = await resolve(request);
    return instances;
  };
}

function guardResolver(guards: readonly RouteGuard[], route: Route): ContextResolver {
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
function withProcedureInErrors<T>({ path, module }: ServedProcedure, prepare: () => T): T {
  try {
    return prepare();
  } catch (error) {
    if (error instanceof MortiseError) error.message += `\nThis is for the procedure ${path}, in ${module.name}.`;
    throw error;
  }
}
