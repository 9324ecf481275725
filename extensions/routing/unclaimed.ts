import { type ExtensionContext, MortiseError } from 'mortise';
import type { MountedRoute } from './mounted-route.js';

/** Stops start-up if a module or a route declares something whose extension is not in the stack. */
export function assertAllActedOn(routes: readonly MountedRoute[], ctx: ExtensionContext): void {
  const types = new Set(ctx.modules.map(({ type }) => type));
  for (const route of routes.filter(declaresAnything)) {
    if (route.guards.length > 0 && !hasStep(route, 'guards')) {
      throw missingExtension(route.toString(), 'guards', 'GuardsModule');
    }
    if (route.interceptors.length > 0 && !hasStep(route, 'interceptors')) {
      throw missingExtension(route.toString(), 'interceptors', 'InterceptorsModule');
    }
    for (const [key] of route.data) {
      const owner = key.options.owner?.();
      if (owner && !types.has(owner)) throw missingExtension(route.toString(), key.description, owner.name);
    }
  }

  // Guards that cover no route have no step to show. By name, because importing the group would make every stack load it.
  if (ctx.generation.extensions.some(({ group }) => group === 'guards')) return;
  const guarded = ctx.modules.find(
    ({ metadata, edges }) => metadata.guards?.length || edges.some(({ params }) => params.guards?.length),
  );
  if (guarded) throw missingExtension(guarded.name, 'guards', 'GuardsModule');
}

function declaresAnything({ guards, interceptors, data }: MountedRoute): boolean {
  return guards.length + interceptors.length + data.length > 0;
}

function hasStep(route: MountedRoute, name: string): boolean {
  return route.steps.some((step) => step.name === name);
}

function missingExtension(who: string, what: string, moduleName: string): MortiseError {
  return new MortiseError('MISSING_EXTENSION', `${who} has ${what}, which nothing would act on. Import ${moduleName}.`);
}
