// A `@cached()` decorator for any module's services, as a third party would write it. `npm run typecheck` compiles it.
import { type Extension, type ExtensionContext, Feature, featureModule, isThenable } from 'mortise';
import { type BoundMethod, decoratedProviders, DecoratorStore } from 'mortise/kit';
import { ROUTES } from 'mortise/routing';
import { SCHEDULE } from 'mortise/schedule';

const CACHING = new Feature('@cached()', { owner: 'CachingModule' });
const TTLS = new DecoratorStore<number>('@cached()', { on: ['method'], inheritance: 'replace', feature: CACHING });

/** Repeats a method's result for the same arguments, for `ttlMs`. A rejection is not repeated. */
export function cached(ttlMs = Infinity): MethodDecorator {
  return TTLS.decorator(ttlMs);
}

function withCache({ values, call }: BoundMethod<number>): (...args: unknown[]) => unknown {
  const entries = new Map<string, { readonly result: unknown; readonly expiresAt: number }>();
  return (...args) => {
    const key = JSON.stringify(args);
    const known = entries.get(key);
    if (known && Date.now() < known.expiresAt) return known.result;
    const result = call(...args);
    entries.set(key, { result, expiresAt: Date.now() + Math.min(...values) });
    if (isThenable(result)) result.then(undefined, () => entries.delete(key));
    return result;
  };
}

class CachingExtension implements Extension<void> {
  init(ctx: ExtensionContext): void {
    for (const { provider, type, wrap } of decoratedProviders(TTLS, ctx.modules)) {
      ctx.claim(CACHING, type);
      provider.module.decorate(provider.token, (instance) => wrap(instance, withCache));
    }
  }
}

@featureModule({ extensions: [{ extension: CachingExtension, before: [ROUTES, SCHEDULE] }] })
export class CachingModule {}
