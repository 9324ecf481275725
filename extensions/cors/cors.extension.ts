import { isDeepStrictEqual } from 'node:util';
import { type Extension, type ExtensionContext, ExtensionGroup, type ModuleRef, MortiseError } from 'mortise';
import { HTTP } from 'mortise/http';
import { ROUTER, ROUTES } from 'mortise/routing';
import { corsStep } from './cors.step.js';
import { Coverage } from './coverage.js';
import { CORS_SETTINGS, type CorsOptions, type Policy, policyFrom } from './options.js';

/** Adds the CORS step. Order a step of your own `after` it, and that step's answers carry the headers too. */
export const CORS = new ExtensionGroup<void>('cors', { after: [HTTP], before: [ROUTES] });

export class CorsExtension implements Extension<void> {
  async init(ctx: ExtensionContext): Promise<void> {
    const policies = await policiesByModule(ctx);
    let coverage: Coverage;
    // The step is added now, to run ahead of other steps, but the router that it needs exists only at commit.
    ctx.results(HTTP)[0]!.addStep(corsStep(() => coverage));
    ctx.onCommit(() => {
      coverage = new Coverage(ctx.generation.results(ROUTER)[0]!, policies, ctx.root);
      for (const module of policies.keys()) {
        if (coverage.reaches(module)) continue;
        ctx.warn(
          'UNUSED_CORS',
          `${module.name} has CORS settings, but no route is mounted in it or under it. Import ` +
            'CorsModule.withParams in the module that has the routes, or in the root.',
        );
      }
    });
    if (policies.size > 0) return;
    ctx.warn('UNUSED_CORS', 'CorsModule has no settings. Import it as CorsModule.withParams({ origins }).');
  }
}

/** A module's settings are in its own `extensionsMeta`, or come with a CorsModule that it imports. */
async function policiesByModule(ctx: ExtensionContext): Promise<Map<ModuleRef, Policy>> {
  const isCorsModule = ({ type }: ModuleRef): boolean => type === ctx.module.type;
  const policies = new Map<ModuleRef, Policy>();
  for (const module of ctx.modules) {
    if (isCorsModule(module)) continue;
    const sources = [module, ...module.edges.map((edge) => edge.module).filter(isCorsModule)];
    const found: CorsOptions[] = [];
    for (const source of sources) {
      const settings = await CORS_SETTINGS.read(source);
      if (settings) found.push(settings);
    }
    const [options, ...others] = found;
    if (others.some((other) => !isDeepStrictEqual(other, options))) {
      const fix = 'Keep one, and list every origin in it.';
      throw new MortiseError('CONFLICTING_SETTINGS', `${module.name} has two different CORS settings. ${fix}`);
    }
    if (options) policies.set(module, policyFrom(options, module.name));
  }
  return policies;
}
