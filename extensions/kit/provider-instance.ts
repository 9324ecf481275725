import type { ExtensionContext, ProviderRef } from 'mortise';

/**
 * The instance of one `App` or `Mod` provider, from `onCommit` on. Unlike `module.get(token)`, it is right for one item
 * of a multi token too, and for an `App` provider that a `Mod` one hides.
 *
 * @example ctx.onCommit(() => checks.push(providerInstance(ctx, provider)));
 */
export function providerInstance(ctx: ExtensionContext, provider: ProviderRef): unknown {
  const plan = ctx.planScope('Mod');
  return plan.resolverOf(provider)(plan.open());
}
