export { CACHE } from './cache.extension.js';
export { CacheModule } from './cache.module.js';
export { cached } from './cached.decorator.js';
export type { CacheLimits, CacheOptions } from './options.js';
export { ResponseCache } from './response-cache.js';
