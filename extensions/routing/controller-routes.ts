import { andThen, type Class, type Resolver, type Scope, tokenName } from 'mortise';
import type { Handler, RequestContext, RequestResolver, Route } from 'mortise/http';
import type { MemberKey } from 'mortise/kit';
import { FIRST_ARGUMENT } from './call-keys.js';
import { declaredRoutes } from './decorators.js';
import type { RouteDefinition } from './define-route.js';
import type { RouteInjector } from './route-injector.js';
import type { DecoratedData } from './route-key.js';

type ControllerRoute = RouteDefinition & Pick<Route, 'controller'>;
type Arguments = (scope: Scope, ctx: RequestContext) => unknown[] | Promise<unknown[]>;
type Instance = Record<MemberKey, (...args: unknown[]) => unknown>;

/** The routes that a controller declares or inherits. Their handlers resolve through `plans`, at every mount. */
export function controllerRoutes(
  type: Class,
  { onClass, onMembers }: DecoratedData,
  plans: RouteInjector,
): ControllerRoute[] {
  const className = tokenName(type);
  const compile = (route: Route): Handler => {
    const { method } = route.controller!;
    const instanceFor = route.resolver(type) as RequestResolver<Instance>;
    const first = route.get(FIRST_ARGUMENT)?.(route);
    const injected = plans.argumentsOf(type, method, plans.module);
    return handlerOf(instanceFor, method, first ? withFirst(first, injected) : injected);
  };
  return declaredRoutes(type.prototype as object).map(({ member, method, path, guards, interceptors, data }) => {
    const decorated = onMembers.has(member) ? onClass.concat(onMembers.get(member)!) : onClass;
    return {
      method,
      path,
      guards,
      interceptors,
      controller: { type, method: member },
      name: `${className}.${String(member)}`,
      data: decorated.length === 0 ? data : decorated.map(({ datum }) => datum).concat(data),
      compile,
    };
  });
}

function withFirst(first: (ctx: RequestContext) => unknown, injected: Resolver<unknown[]>): Arguments {
  const replace = (args: unknown[], ctx: RequestContext): unknown[] => {
    args[0] = first(ctx);
    return args;
  };
  return (scope, ctx) => {
    const args = injected(scope);
    return args instanceof Promise ? args.then((ready) => replace(ready, ctx)) : replace(args, ctx);
  };
}

function handlerOf(instanceFor: RequestResolver<Instance>, method: MemberKey, argumentsIn: Arguments): Handler {
  return (ctx) => {
    const instance = instanceFor(ctx);
    if (instance instanceof Promise) return callLater(instance, method, () => argumentsIn(ctx.scope!, ctx));
    const args = argumentsIn(ctx.scope!, ctx);
    return args instanceof Promise ? callLater(instance, method, () => args) : instance[method]!(...args);
  };
}

function callLater(
  instance: Instance | Promise<Instance>,
  method: MemberKey,
  getArguments: () => unknown[] | Promise<unknown[]>,
): unknown {
  return andThen(instance, (ready) => andThen(getArguments(), (args) => ready[method]!(...args)));
}
