import {
  type Class,
  type Extension,
  type ExtensionContext,
  ExtensionGroup,
  injectable,
  type ModuleRef,
  MortiseError,
  tokenName,
} from 'mortise';
import { BODY } from 'mortise/body';
import type { HttpInterceptor } from 'mortise/http';
import { type RequestResolver, type Route, ROUTE_INTERCEPTORS, ROUTER, routesOf } from 'mortise/routing';
import { intercept } from './chain.js';
import { HTTP_INTERCEPTORS } from './token.js';
import { warnOfUnusedInterceptors } from './unused.js';

/** Adds the interceptors step, the last before the handler. Its result is the routes that have one. */
export const INTERCEPTORS = new ExtensionGroup<Route[]>('interceptors', { after: [BODY], before: [ROUTER] });

@injectable()
export class InterceptorsExtension implements Extension<Route[]> {
  init(ctx: ExtensionContext): Route[] {
    ctx.claim(ROUTE_INTERCEPTORS);
    const routes = routesOf(ctx);
    warnOfUnusedInterceptors(routes, ctx);
    for (const route of routes) for (const type of route.interceptors) provide(type, route);
    // A controller's routes come together and share an injector, which need not be asked again if it provides none.
    let providesNone: ModuleRef | undefined;
    return routes.filter((route) => {
      if (route.injector === providesNone && route.interceptors.length === 0) return false;
      if (addStep(route)) return true;
      providesNone = route.injector;
      return false;
    });
  }
}

/** Adds the step if the route has interceptors, and tells whether it did. */
function addStep(route: Route): boolean {
  // Asked for even where there are none, so that one added after this is reported as late and not lost.
  const provided = route.resolver(HTTP_INTERCEPTORS, { optional: true }) as RequestResolver<HttpInterceptor[]>;
  const providers = route.injector.find(HTTP_INTERCEPTORS, 'Req');
  const [first] = providers;
  if (first && !first.multi) {
    const fix = 'Add `multi: true` to it.';
    throw new MortiseError('MIXED_MULTI', `${first.module.name} gives ${first.name} as a single provider. ${fix}`);
  }
  const hasProvided = first !== undefined;
  if (!hasProvided && route.interceptors.length === 0) return false;

  const chainFor = route.interceptors.reduce(
    (outer, type) => followedBy(outer, route.resolver(type)),
    hasProvided ? provided : () => [],
  );
  route.addStep({
    name: 'interceptors',
    members: [
      ...providers.map(({ useClass, name }) => (useClass ? tokenName(useClass) : name)),
      ...route.interceptors.map(tokenName),
    ],
    run(request, next) {
      const chain = chainFor(request);
      if (chain instanceof Promise) return chain.then((ready) => intercept(ready, request, next));
      return intercept(chain, request, next);
    },
  });
  return true;
}

function provide(type: Class<HttpInterceptor>, route: Route): void {
  if (typeof type !== 'function') {
    throw new MortiseError(
      'UNDEFINED_CLASS',
      `An interceptor of ${route.toString()} is not a class. If it is undefined, two files probably import each ` +
        'other: move the interceptor to a file of its own.',
    );
  }
  if (route.injector.find(type, 'Req').length === 0) route.injector.addProvider('Req', type);
}

function followedBy(
  outer: RequestResolver<HttpInterceptor[]>,
  inner: RequestResolver<HttpInterceptor>,
): RequestResolver<HttpInterceptor[]> {
  return (ctx) => {
    const chain = outer(ctx);
    if (chain instanceof Promise) return chain.then(async (ready) => [...ready, await inner(ctx)]);
    const last = inner(ctx);
    return last instanceof Promise ? last.then((ready) => [...chain, ready]) : [...chain, last];
  };
}
