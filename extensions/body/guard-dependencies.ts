import { MortiseError, type ProviderRef, tokenName } from 'mortise';
import { unpackGuard } from 'mortise/kit';
import type { Route } from 'mortise/routing';
import { HTTP_BODY } from './token.js';

/** Stops start-up if a guard is built from the parsed body, which would be `undefined` for the whole request. */
export function assertGuardsIgnoreBody(routes: readonly Route[]): void {
  const visited = new Set<ProviderRef>();
  const chainToBody = (providers: readonly ProviderRef[]): string[] | undefined => {
    for (const provider of providers) {
      if (provider.token === HTTP_BODY) return [provider.name];
      if (visited.has(provider)) continue;
      visited.add(provider);
      const rest = chainToBody(provider.dependencies);
      if (rest) return [provider.name, ...rest];
    }
    return undefined;
  };

  for (const route of routes.filter(({ guards }) => guards.length > 0)) {
    for (const { item, module } of route.guards) {
      const { type } = unpackGuard(item);
      const chain = chainToBody(module.find(type, 'Req'));
      if (!chain) continue;
      throw new MortiseError(
        'GUARD_NEEDS_BODY',
        `${tokenName(type)} in ${module.name} guards ${route.toString()} and needs HTTP_BODY, which is parsed after guards.\n` +
          `  ${chain.join(' -> ')}\n` +
          'Read `await ctx.rawBody()` in the guard, or move the check to an interceptor.',
      );
    }
  }
}
