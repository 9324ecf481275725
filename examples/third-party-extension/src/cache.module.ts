import { featureModule, type ModuleWithParams } from 'mortise';
import { type Settings, settingsProvider, shippedBy } from 'mortise/kit';
import { ROUTES, RoutingModule } from 'mortise/routing';
import { CACHE, CacheExtension } from './cache.extension.js';
import type { CacheLimits } from './options.js';
import { PurgeExtension } from './purge.extension.js';
import { CACHE_LIMITS, ResponseCache } from './response-cache.js';

/** Caches the answers of `@cached()` routes, everywhere in the application. */
@shippedBy('mortise-response-cache')
@featureModule({
  imports: [RoutingModule],
  providersPerApp: [ResponseCache],
  extensions: [
    { extension: PurgeExtension, group: ROUTES },
    { extension: CacheExtension, group: CACHE },
  ],
  defines: { moduleKeys: ['cache'] },
})
export class CacheModule {
  /**
   * Takes the limits, or a `{ useFactory, deps }` that makes them from other providers.
   *
   * @example imports: [CacheModule.withParams({ maxEntries: 10_000 })]
   */
  static withParams(limits: Settings<CacheLimits>): ModuleWithParams {
    return { module: CacheModule, providersPerApp: [settingsProvider(CACHE_LIMITS, limits)] };
  }
}
