import { MortiseError, type ModuleRef } from 'mortise';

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

/** The route's own options, then its module's, then the defaults. */
export function settleOptions(own: CacheOptions, module: ModuleRef, where: string): Required<CacheOptions> {
  const defaults = module.metadata.cache;
  return {
    ttlSeconds: positiveInteger(own.ttlSeconds ?? defaults?.ttlSeconds ?? 60, `ttlSeconds of ${where}`),
    shared: own.shared === true,
    keepHeaders: own.keepHeaders ?? defaults?.keepHeaders ?? [],
  };
}

export function positiveInteger(value: number, name: string): number {
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw new MortiseError('CACHE_INVALID_OPTION', `${name} is ${String(value)}. Give a whole number above 0.`);
}
