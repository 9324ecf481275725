import { andThen, type Class, type Resolver, tokenName } from 'mortise';
import type { Handler, RequestResolver, Route } from 'mortise/http';
import type { MemberKey } from 'mortise/kit';
import { DECLARED_ROUTES } from './decorators.js';
import type { RouteDefinition } from './define-route.js';
import type { RouteInjector } from './route-injector.js';
import { ROUTE_DATA } from './route-key.js';

type Instance = Record<MemberKey, (...args: unknown[]) => unknown>;

/** The routes that a controller declares or inherits. Their handlers resolve through `plans`, at every mount. */
export function controllerRoutes(type: Class, plans: RouteInjector): (RouteDefinition & Pick<Route, 'controller'>)[] {
  const className = tokenName(type);
  const classData = ROUTE_DATA.get(type);
  const memberData = ROUTE_DATA.members(type);
  const definitions = [];
  for (const [member, routes] of DECLARED_ROUTES.members(type)) {
    const decorated = classData.concat(memberData.get(member) ?? []).map(({ datum }) => datum);
    const controller = { type, method: member };
    const name = `${className}.${String(member)}`;
    const compile = (route: Route): Handler => {
      const instanceFor = route.resolver(type) as RequestResolver<Instance>;
      return handlerOf(instanceFor, member, plans.argumentsOf(type, member, plans.module));
    };
    for (const { method, path, guards, interceptors, data } of routes) {
      definitions.push({ method, path, guards, interceptors, controller, name, data: decorated.concat(data), compile });
    }
  }
  return definitions;
}

function handlerOf(
  instanceFor: RequestResolver<Instance>,
  method: MemberKey,
  argumentsIn: Resolver<unknown[]>,
): Handler {
  return (ctx) => {
    const instance = instanceFor(ctx);
    if (instance instanceof Promise) return callLater(instance, method, () => argumentsIn(ctx.scope!));
    const args = argumentsIn(ctx.scope!);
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
