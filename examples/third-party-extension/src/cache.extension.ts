import { type Extension, type ExtensionContext, ExtensionGroup, injectable, MortiseError } from 'mortise';
import { BODY } from 'mortise/body';
import { GUARDS } from 'mortise/guards';
import { OPENAPI } from 'mortise/openapi';
import { type Route, ROUTES } from 'mortise/routing';
import { cacheStep } from './cache.step.js';
import { CACHED, CACHING } from './cached.decorator.js';
import { documentHeader } from './document-header.js';
import { resolveOptions } from './options.js';
import { ResponseCache } from './response-cache.js';

/** Adds the cache step, after the guards. Its result is the routes that have one. */
export const CACHE = new ExtensionGroup<Route[]>('cache', { after: [GUARDS], before: [BODY, OPENAPI] });

@injectable()
export class CacheExtension implements Extension<Route[]> {
  constructor(private readonly cache: ResponseCache) {}

  init(ctx: ExtensionContext): Route[] {
    ctx.claim(CACHING);
    const cachedRoutes: Route[] = [];
    for (const route of ctx.results(ROUTES).flat()) {
      const options = route.get(CACHED);
      if (!options) continue;
      if (route.method !== 'GET') {
        throw new MortiseError('CACHE_NOT_GET', `${route} has @cached(), but only GET is cached. Remove it.`);
      }
      route.addStep(cacheStep(this.cache, resolveOptions(options, route)));
      documentHeader(route);
      cachedRoutes.push(route);
    }
    // The next generation cannot read these answers, so free their memory.
    ctx.onRetire(() => this.cache.clear());
    return cachedRoutes;
  }
}
