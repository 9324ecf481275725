import { RouteKey } from 'mortise/routing';
import { CacheModule } from './cache.module.js';
import type { CacheOptions } from './options.js';

export const CACHED: RouteKey<CacheOptions> = new RouteKey('@cached()', { owner: () => CacheModule });

/**
 * Caches a `GET` route's answers, for each caller apart unless it is `shared`.
 *
 * @example
 * \@cached({ ttlSeconds: 10 })
 * \@route('GET', 'report')
 */
export function cached(options: CacheOptions = {}): MethodDecorator {
  return CACHED.decorator(options);
}
