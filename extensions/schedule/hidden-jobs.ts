import { type Class, type ExtensionContext, type ProviderRef, tokenName } from 'mortise';
import { decoratedProviders, providerInstance } from 'mortise/kit';
import { TIMINGS } from './decorators.js';

/**
 * Warns of the jobs on an instance that a factory or a value gives under another token. Jobs are found before such an
 * instance exists, so only now can its class be known.
 */
export function warnOfHiddenJobs(ctx: ExtensionContext): void {
  const scheduled = new Set(decoratedProviders(TIMINGS, ctx.modules).map(({ type }) => type.prototype as unknown));
  for (const provider of ctx.modules.flatMap((module) => module.providers).filter(isOpaque)) {
    const instance = providerInstance(ctx, provider);
    // The prototype is read and not `constructor`, which a proxy such as an RPC client would take for a call.
    const prototype = typeof instance === 'object' && instance !== null ? Reflect.getPrototypeOf(instance) : null;
    if (!prototype || scheduled.has(prototype)) continue;
    const type = prototype.constructor as Class;
    const known = TIMINGS.members(provider.token);
    const hidden = [...TIMINGS.members(type).keys()].find((method) => !known.has(method));
    if (hidden === undefined) continue;
    ctx.warn(
      'UNCLAIMED_DECLARATION',
      `${provider.name} in ${provider.module.name} gives an instance whose job ${tokenName(type)}.${String(hidden)} ` +
        'would never run. Provide that class with `useClass`, or make it the token.',
    );
  }
}

/** Whether it has a long-lived instance whose class cannot be told from the provider. */
function isOpaque(provider: ProviderRef): boolean {
  const { kind, level } = provider;
  return (kind === 'factory' || kind === 'value') && (level === 'App' || level === 'Mod') && provider.active;
}
