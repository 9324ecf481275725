import { inspect } from 'node:util';
import { andThen, type Class, type ExtensionContext, type MaybePromise, MortiseError, tokenName } from 'mortise';
import { type CanActivate, HttpError, type RequestContext, Status } from 'mortise/http';
import { unpackGuard } from 'mortise/kit';
import { type Route, ROUTE_GUARDS, type RouteGuard, routesOf } from 'mortise/routing';
import { GUARD_FEATURE, isSingletonGuard } from './guard.js';

/** Runs guards, and throws an `HttpError` at the first refusal. It returns a promise only if a guard does. */
export type GuardCheck = (ctx: RequestContext) => MaybePromise<void>;

function checkedType({ item, module }: RouteGuard, route: Route): Class<CanActivate> {
  const { type } = unpackGuard(item);
  if (type === undefined) {
    throw new MortiseError(
      'UNDEFINED_CLASS',
      `A guard of ${route.toString()}, named in ${module.name}, is undefined. This usually means that two files ` +
        'import each other. Move the guard to a file of its own.',
    );
  }
  if (typeof type === 'function' && type.prototype !== undefined) return type;
  throw new MortiseError(
    'INVALID_GUARD',
    `A guard of ${route.toString()}, named in ${module.name}, is not a class. Write Guard or [Guard, ...params], ` +
      'and call a helper: `[requireRole(role)]`.',
  );
}

/** Provides a guard where it is used, unless it is listed as a provider. */
function provideGuard(guard: RouteGuard, route: Route): void {
  const type = checkedType(guard, route);
  if (guard.module.find(type, 'Req').length > 0) return;
  const home = isSingletonGuard(type) && guard.module === route.injector ? route.module : guard.module;
  home.addProvider(isSingletonGuard(type) ? 'Mod' : 'Req', type);
}

/**
 * Claims the application's guards for the calling extension, provides each that is not listed as a provider, and gives
 * the routes that have any. The caller must add a step to each of them.
 *
 * @example for (const route of claimGuards(ctx)) route.addStep(stepFor(route));
 */
export function claimGuards(ctx: ExtensionContext): Route[] {
  ctx.claim(ROUTE_GUARDS);
  ctx.claim(GUARD_FEATURE);
  const guarded = routesOf(ctx).filter((route) => route.guards.length > 0);
  // All are provided before any is resolved, so one guard can inject another whatever the order of the routes.
  for (const route of guarded) for (const guard of route.guards) provideGuard(guard, route);
  return guarded;
}

/** Compiles guards for the requests of a route. An extension uses it to guard something finer than a route. */
export function compileGuards(guards: readonly RouteGuard[], route: Route): GuardCheck {
  const checks = guards.map((guard) => compileGuard(guard, route));
  const runFrom = (start: number, ctx: RequestContext): MaybePromise<void> => {
    for (let index = start; index < checks.length; index++) {
      const pending = checks[index]!(ctx);
      if (pending) return pending.then(() => runFrom(index + 1, ctx));
    }
  };
  return (ctx) => runFrom(0, ctx);
}

function compileGuard(guard: RouteGuard, route: Route): GuardCheck {
  provideGuard(guard, route);
  const { type, params } = unpackGuard(guard.item);
  const instanceFor = route.resolver(type, { module: guard.module });
  const applyVerdict = (verdict: unknown, ctx: RequestContext): void => {
    if (verdict === true) return;
    if (verdict === false) throw new HttpError(Status.UNAUTHORIZED);
    if (Number.isInteger(verdict) && Number(verdict) >= 200 && Number(verdict) <= 599) {
      // An error drops the headers of the answer that it replaces, but a guard that redirects means this one.
      const location = ctx.res.getHeader('location');
      throw new HttpError(Number(verdict), undefined, { headers: location ? { location: String(location) } : {} });
    }
    const shown = typeof verdict === 'object' && verdict !== null ? 'an object' : inspect(verdict);
    throw new MortiseError(
      'INVALID_GUARD_RESULT',
      `${tokenName(type)} in ${guard.module.name} returned ${shown}. Return true, false or a status from 200 to 599.`,
    );
  };
  const runGuard = (instance: CanActivate, ctx: RequestContext): MaybePromise<void> => {
    const answer = instance.canActivate(ctx, params);
    return answer === true ? undefined : andThen(answer, (verdict) => applyVerdict(verdict, ctx));
  };
  return (ctx) => {
    const instance = instanceFor(ctx);
    return instance instanceof Promise ? instance.then((ready) => runGuard(ready, ctx)) : runGuard(instance, ctx);
  };
}
