import { checkOptions, option } from 'mortise/kit';
import type { Route } from 'mortise/routing';

/** How a route is cached. */
export interface CacheOptions {
  /** How long an answer is served. Default: 60. */
  readonly ttlSeconds?: number;
  /** Declares that the answer depends on the URL alone, so all who pass the guards may get one copy. */
  readonly shared?: boolean;
  /** Response headers to repeat on a hit, besides the standard ones that describe a body. */
  readonly keepHeaders?: readonly string[];
}

/** The size of the store. The least recently used answers go first. */
export interface CacheLimits {
  /** Default: 1,000. */
  readonly maxEntries?: number;
  /** Default: 16 MiB. A larger answer is sent, but not stored. */
  readonly maxBytes?: number;
}

declare module 'mortise' {
  interface ModuleMetadata {
    /** Defaults for this module's `@cached()` routes. Each route decides for itself whether it is `shared`. */
    readonly cache?: Omit<CacheOptions, 'shared'>;
  }

  interface ExtensionsMeta {
    /** Adds `DELETE <purgePath>` to this module, which empties the cache. The module must be behind guards. */
    readonly responseCache?: { readonly purgePath: string };
  }
}

const code = 'CACHE_INVALID_OPTION';
const positive = option.integer({ min: 1 });

const MODULE_RULES = { ttlSeconds: positive.optional(), keepHeaders: option.listOf(option.string()).optional() };
const ROUTE_RULES = { ...MODULE_RULES, shared: option.boolean().default(false) };
const LIMIT_RULES = { maxEntries: positive.default(1000), maxBytes: positive.default(16 * 1024 * 1024) };

/** The route's own options, then its module's, then the defaults. */
export function resolveOptions(own: CacheOptions, route: Route): Required<CacheOptions> {
  const { metadata, name } = route.module;
  return {
    ttlSeconds: 60,
    keepHeaders: [],
    ...checkOptions(metadata.cache ?? {}, MODULE_RULES, { code, owner: `The \`cache\` of ${name}` }),
    ...checkOptions(own, ROUTE_RULES, { code, owner: `@cached() on ${route}` }),
  };
}

export function resolveLimits(limits: CacheLimits): Required<CacheLimits> {
  return checkOptions(limits, LIMIT_RULES, { code, owner: 'CacheModule' });
}
