import { featureModule, forwardRef, type ModuleWithParams } from 'mortise';
import { ROUTES, RoutingModule } from 'mortise/routing';
import { CACHE, CacheExtension } from './cache.extension.js';
import type { CacheLimits } from './options.js';
import { PurgeExtension } from './purge.extension.js';
import { CACHE_LIMITS, ResponseCache } from './response-cache.js';

/** Caches the answers of `@cached()` routes, everywhere in the application. */
@featureModule({
  imports: [RoutingModule],
  providersPerApp: [ResponseCache],
  extensions: [
    { extension: PurgeExtension, group: ROUTES },
    // This file, the extension's and the decorator's import each other.
    { extension: forwardRef(() => CacheExtension), group: forwardRef(() => CACHE) },
  ],
  defines: { moduleKeys: ['cache'] },
})
export class CacheModule {
  /** @example imports: [CacheModule.withParams({ maxEntries: 10_000 })] */
  static withParams(limits: CacheLimits): ModuleWithParams {
    return { module: CacheModule, providersPerApp: [{ token: CACHE_LIMITS, useValue: limits }] };
  }
}
