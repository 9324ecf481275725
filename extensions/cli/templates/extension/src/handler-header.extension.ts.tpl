import { type Extension, type ExtensionContext, ExtensionGroup, injectable } from 'mortise';
import { GUARDS } from 'mortise/guards';
import { ROUTER, ROUTES } from 'mortise/routing';

/** Other extensions order themselves against this group. */
export const HANDLER_HEADER = new ExtensionGroup<void>('handler-header', { after: [ROUTES, GUARDS], before: [ROUTER] });

@injectable()
export class HandlerHeaderExtension implements Extension<void> {
  init(ctx: ExtensionContext): void {
    for (const route of ctx.results(ROUTES).flat()) {
      // This runs at start-up. Only `run` is left for each request.
      const value = encodeURI(route.name);
      route.addStep({
        name: 'handler-header',
        run(request, next) {
          request.res.setHeader('x-handler', value);
          return next(request);
        },
      });
    }
  }
}
