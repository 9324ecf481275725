import { inspect } from 'node:util';
import { andThen, type Class, type MaybePromise, MortiseError } from 'mortise';
import { type CanActivate, HttpError, type RequestContext, Status } from 'mortise/http';
import type { Route, RouteGuard } from 'mortise/routing';
import { isSingletonGuard } from './guard.js';

/** Runs guards, and throws an `HttpError` at the first refusal. It returns a promise only if a guard does. */
export type GuardCheck = (ctx: RequestContext) => MaybePromise<void>;

export function splitGuard({ item, module }: RouteGuard, route: Route): [Class<CanActivate>, unknown[] | undefined] {
  const [type, ...params] = (Array.isArray(item) ? item : [item]) as [Class<CanActivate> | undefined, ...unknown[]];
  if (type === undefined) {
    throw new MortiseError(
      'UNDEFINED_CLASS',
      `A guard of ${route.toString()}, named in ${module.name}, is undefined. This usually means that two files ` +
        'import each other. Move the guard to a file of its own.',
    );
  }
  if (typeof type === 'function' && type.prototype !== undefined) {
    return [type, Array.isArray(item) ? params : undefined];
  }
  throw new MortiseError(
    'INVALID_GUARD',
    `A guard of ${route.toString()}, named in ${module.name}, is not a class. Write Guard or [Guard, ...params], ` +
      'and call a helper: `[requireRole(role)]`.',
  );
}

/** Provides a guard where it is used, unless it is listed as a provider. */
export function provideGuard(guard: RouteGuard, route: Route): void {
  const [type] = splitGuard(guard, route);
  if (guard.module.find(type, 'Req').length > 0) return;
  const home = isSingletonGuard(type) && guard.module === route.injector ? route.module : guard.module;
  home.addProvider(isSingletonGuard(type) ? 'Mod' : 'Req', type);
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
  const [type, params] = splitGuard(guard, route);
  const instanceFor = route.resolver(type, { module: guard.module });
  const judge = (verdict: unknown, ctx: RequestContext): void => {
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
      `${type.name} in ${guard.module.name} returned ${shown}. Return true, false or a status from 200 to 599.`,
    );
  };
  const ask = (instance: CanActivate, ctx: RequestContext): MaybePromise<void> => {
    const answer = instance.canActivate(ctx, params);
    return answer === true ? undefined : andThen(answer, (verdict) => judge(verdict, ctx));
  };
  return (ctx) => {
    const instance = instanceFor(ctx);
    return instance instanceof Promise ? instance.then((ready) => ask(ready, ctx)) : ask(instance, ctx);
  };
}
