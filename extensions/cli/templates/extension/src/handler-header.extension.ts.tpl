import { type Extension, type ExtensionContext, ExtensionGroup, inject, injectable } from 'mortise';
import { GUARDS } from 'mortise/guards';
import { ROUTER, ROUTES } from 'mortise/routing';
import { HANDLER_NAME, HANDLER_NAMES } from './handler-name.decorator.js';
import { type HandlerHeaderOptions, OPTIONS, resolveOptions } from './options.js';

/** Other extensions order themselves against this group. */
export const HANDLER_HEADER = new ExtensionGroup<void>('handler-header', { after: [ROUTES, GUARDS], before: [ROUTER] });

@injectable()
export class HandlerHeaderExtension implements Extension<void> {
  constructor(@inject(OPTIONS) private readonly options: HandlerHeaderOptions) {}

  init(ctx: ExtensionContext): void {
    const { header } = resolveOptions(this.options);
    ctx.claim(HANDLER_NAMES);
    for (const route of ctx.results(ROUTES).flat()) {
      // This runs at start-up. Only `run` is left for each request.
      const value = encodeURI(route.get(HANDLER_NAME) ?? route.name);
      route.addStep({
        name: 'handler-header',
        run(request, next) {
          request.res.setHeader(header, value);
          return next(request);
        },
      });
    }
  }
}
