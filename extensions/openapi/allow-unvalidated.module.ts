import { type Extension, type ExtensionContext, featureModule, injectable, type ModuleRef } from 'mortise';
import { mountChain, shippedBy } from 'mortise/kit';
import { ROUTES, routesOf } from 'mortise/routing';
import { DECLARED_INPUT } from './declared-input.js';

@injectable()
class AllowUnvalidatedExtension implements Extension<void> {
  init(ctx: ExtensionContext): void {
    const importers = new Set<ModuleRef>(
      ctx.modules.filter(({ edges }) => edges.some(({ module }) => module.type === ctx.module.type)),
    );
    for (const route of routesOf(ctx)) {
      if (mountChain(route.mount).some(({ module }) => importers.has(module))) ctx.claim(DECLARED_INPUT, route);
    }
  }
}

/**
 * Says that declared input is meant to go unchecked, in the module that imports it and in those mounted under that one.
 * It only silences the warning: `ValidationModule`, if the application has it, still validates every route.
 *
 * @example \@restRootModule({ imports: [OpenapiModule, AllowUnvalidatedModule] })
 */
@shippedBy('mortise')
@featureModule({ extensions: [{ extension: AllowUnvalidatedExtension, after: [ROUTES] }] })
export class AllowUnvalidatedModule {}
