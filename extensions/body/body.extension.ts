import { type Extension, type ExtensionContext, ExtensionGroup, injectable } from 'mortise';
import { GUARDS } from 'mortise/guards';
import type { Step } from 'mortise/http';
import { type Route, RouteKey, ROUTER, ROUTES } from 'mortise/routing';

/** Adds the body step, after the guards. Its result is the routes that have one. */
export const BODY = new ExtensionGroup<Route[]>('body', { after: [GUARDS], before: [ROUTER] });

/** The key behind `@skipBodyParsing`, for routes from `defineRoute`. */
export const SKIP_BODY_PARSING = new RouteKey<boolean>('@skipBodyParsing()');

/** Leaves a route's body unread, for its handler to take from `ctx.rawBody()` or `ctx.bodyStream()`. */
export function skipBodyParsing(): ClassDecorator & MethodDecorator {
  return SKIP_BODY_PARSING.decorator(true);
}

const step: Step = {
  name: 'body',
  run(ctx, next) {
    if (!ctx.hasBody) return next(ctx);
    return ctx.rawBody().then((bytes) => {
      ctx.body = JSON.parse(bytes.toString());
      return next(ctx);
    });
  },
};

@injectable()
export class BodyExtension implements Extension<Route[]> {
  init(ctx: ExtensionContext): Route[] {
    const routes = ctx
      .results(ROUTES)
      .flat()
      .filter((route) => route.method !== 'GET' && route.method !== 'HEAD' && !route.get(SKIP_BODY_PARSING));
    for (const route of routes) route.addStep(step);
    return routes;
  }
}
