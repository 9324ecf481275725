import { type ExtensionContext, Feature } from 'mortise';
import type { Route } from 'mortise/routing';
import { ALLOW_UNVALIDATED, canRefuseAny, DECLARED_INPUT, type RouteOperation } from './declared-input.js';
import { OPERATION } from './oas-route.js';

const MODULE_OPTIONS = new Feature('`extensionsMeta.oasOptions`', {
  owner: 'OpenapiModule',
  fix: "They apply only to a module's own routes, and it has none. Move them to the module that lists the controllers.",
});

/** Reports the `oasOptions` that apply to no route, and the routes to which they give parameters that need validating. */
export function checkModuleOptions(ctx: ExtensionContext, routes: readonly Route[]): void {
  const withRoutes = new Set(routes.map(({ module }) => module));
  for (const module of ctx.modules) {
    const { extensionsMeta, controllers = [] } = module.metadata;
    // Routing has a warning of its own for controllers that are not mounted.
    if (!extensionsMeta?.oasOptions || withRoutes.has(module) || controllers.length > 0) continue;
    ctx.expect(MODULE_OPTIONS, module, module.name);
  }
  for (const route of routes) {
    const options = route.module.metadata.extensionsMeta?.oasOptions;
    if (!options || !(canRefuseAny(options.parameters) || canRefuseAny(options.paratemers))) continue;
    const operation: RouteOperation | false | undefined = route.get(OPERATION);
    if (operation === false || operation?.[ALLOW_UNVALIDATED]) continue;
    ctx.expect(DECLARED_INPUT, route);
  }
}
