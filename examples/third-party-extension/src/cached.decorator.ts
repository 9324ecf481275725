import { type DualMethodDecorator, Feature } from 'mortise';
import { RouteKey } from 'mortise/routing';
import type { CacheOptions } from './options.js';

/** Unless `CacheExtension` claims this, a `@cached()` route stops start-up. */
export const CACHING = new Feature('@cached()', { owner: 'CacheModule', isRequired: true });

export const CACHED = new RouteKey<CacheOptions>('@cached()', { feature: CACHING });

/**
 * Caches a `GET` route's answers, for each caller apart unless it is `shared`.
 *
 * @example
 * \@cached({ ttlSeconds: 10 })
 * \@route('GET', 'report')
 */
export function cached(options: CacheOptions = {}): DualMethodDecorator {
  return CACHED.decorator(options);
}
