import {
  type DualClassDecorator,
  type DualMethodDecorator,
  type Extension,
  type ExtensionContext,
  ExtensionGroup,
  injectable,
} from 'mortise';
import { GUARDS } from 'mortise/guards';
import { type Route, RouteKey, ROUTER, routesOf } from 'mortise/routing';
import { BodyStep } from './body.step.js';
import { assertGuardsIgnoreBody } from './guard-dependencies.js';
import { BODY_PARSING } from './token.js';

/** Adds the body step, after the guards. Its result is the routes that have one. */
export const BODY = new ExtensionGroup<Route[]>('body', { after: [GUARDS], before: [ROUTER] });

/** The key behind `@skipBodyParsing`, for routes from `defineRoute`. */
export const SKIP_BODY_PARSING = new RouteKey<boolean>('@skipBodyParsing()');

/**
 * Leaves a route's body unread, for its handler to take from `ctx.rawBody()` or `ctx.bodyStream()`.
 *
 * @example \@skipBodyParsing() \@route('PUT', 'videos/:id')
 */
export function skipBodyParsing(): DualClassDecorator & DualMethodDecorator {
  return SKIP_BODY_PARSING.decorator(true);
}

@injectable()
export class BodyExtension implements Extension<Route[]> {
  init(ctx: ExtensionContext): Route[] {
    ctx.claim(BODY_PARSING);
    const routes = routesOf(ctx);
    assertGuardsIgnoreBody(routes);
    const parsing = routes.filter(
      (route) => route.method !== 'GET' && route.method !== 'HEAD' && !route.get(SKIP_BODY_PARSING),
    );
    for (const route of parsing) route.addStep(new BodyStep(route));
    return parsing;
  }
}
