import { randomUUID } from 'node:crypto';
import { andThen } from 'mortise';
import type { Res, Step } from 'mortise/http';
import type { CacheOptions } from './options.js';
import { requestKey } from './request-key.js';
import type { ResponseCache, StoredAnswer } from './response-cache.js';
import { snapshot } from './snapshot.js';

export function cacheStep(cache: ResponseCache, { ttlSeconds, shared, keepHeaders }: Required<CacheOptions>): Step {
  // Each generation makes its own steps, so a module never reads what an earlier one at its path stored.
  const namespace = randomUUID();
  return {
    name: 'cache',
    run(request, next) {
      const { res } = request;
      res.setHeader('x-cache', 'MISS');
      if (request.hasBody) return next(request);

      const key = namespace + requestKey(request, shared);
      const stored = cache.get(key);
      if (stored) return replay(stored, res);
      // A handler may leave out the body for HEAD.
      if (request.method !== 'GET') return next(request);

      const store = cache.reserve(key, ttlSeconds);
      return andThen(next(request), (value) => {
        const answer = snapshot(value, res, keepHeaders);
        if (answer) store(answer);
        return value;
      });
    },
  };
}

function replay({ body, headers, storedAt }: StoredAnswer, res: Res): Uint8Array {
  for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
  res.setHeader('x-cache', 'HIT').setHeader('age', Math.floor((performance.now() - storedAt) / 1000));
  return body;
}
