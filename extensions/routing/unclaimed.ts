import { type ExtensionContext, MortiseError } from 'mortise';
import type { MountedRoute } from './mounted-route.js';

/** Stops start-up if a module or a route declares something whose extension is not in the stack. */
export function assertAllActedOn(routes: readonly MountedRoute[], ctx: ExtensionContext): void {
  // By name, because importing those groups would make every stack load them.
  const groups = new Set(ctx.generation.extensions.map(({ group }) => group));
  const types = new Set(ctx.modules.map(({ type }) => type));

  if (!groups.has('guards')) {
    const guarded =
      routes.find((route) => route.guards.length > 0)?.toString() ??
      ctx.modules.find(({ metadata, edges }) => [metadata, ...edges.map((e) => e.params)].some((m) => m.guards?.length))
        ?.name;
    if (guarded) throw missingExtension(guarded, 'guards', 'GuardsModule');
  }
  for (const route of routes) {
    if (route.interceptors.length > 0 && !groups.has('interceptors')) {
      throw missingExtension(route.toString(), 'interceptors', 'InterceptorsModule');
    }
    for (const [key] of route.data) {
      const owner = key.options.owner?.();
      if (owner && !types.has(owner)) throw missingExtension(route.toString(), key.description, owner.name);
    }
  }
}

function missingExtension(who: string, what: string, moduleName: string): MortiseError {
  return new MortiseError('MISSING_EXTENSION', `${who} has ${what}, which nothing would act on. Import ${moduleName}.`);
}
