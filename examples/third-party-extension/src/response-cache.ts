import { LRUCache } from 'lru-cache';
import { inject, injectable, InjectionToken } from 'mortise';
import { type CacheLimits, resolveLimits } from './options.js';

export const CACHE_LIMITS = new InjectionToken<CacheLimits>('CACHE_LIMITS', { default: { useValue: {} } });

export interface StoredAnswer {
  readonly body: Uint8Array;
  readonly headers: Readonly<Record<string, string | readonly string[]>>;
  /** By `performance.now()`. */
  readonly storedAt: number;
}

/** The store. Inject it, and call `clear()` after a write that makes answers stale. */
@injectable()
export class ResponseCache {
  readonly #answers: LRUCache<string, StoredAnswer>;
  #epoch = 0;

  constructor(@inject(CACHE_LIMITS) limits: CacheLimits) {
    const { maxEntries, maxBytes } = resolveLimits(limits);
    this.#answers = new LRUCache({
      max: maxEntries,
      maxSize: maxBytes,
      sizeCalculation: ({ body, headers }, key) => key.length + body.length + JSON.stringify(headers).length,
      ttlResolution: 0,
    });
  }

  get(key: string): StoredAnswer | undefined {
    return this.#answers.get(key);
  }

  /** Call it before the handler runs. What it returns stores the answer, unless the cache was cleared in between. */
  reserve(key: string, ttlSeconds: number): (answer: StoredAnswer) => void {
    const epoch = this.#epoch;
    return (answer) => {
      if (epoch === this.#epoch) this.#answers.set(key, answer, { ttl: ttlSeconds * 1000 });
    };
  }

  /** Forgets every answer, those still being made included. */
  clear(): void {
    this.#epoch++;
    this.#answers.clear();
  }
}
