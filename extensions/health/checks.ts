import { type ExtensionContext, InjectionToken, MortiseError, type ProviderRef } from 'mortise';
import { providerInstance } from 'mortise/kit';

/** One thing that a probe looks at. */
export interface HealthCheck {
  /** Shown to whoever calls the probe. */
  readonly name: string;
  /** Fails by throwing, rejecting, giving `false` or taking too long. `signal` is aborted at the time limit. */
  check(signal: AbortSignal): unknown;
}

/**
 * What must work for the application to be sent requests. Provide checks at `App` or `Mod`, in any module.
 *
 * @example providersPerMod: [{ token: READINESS_CHECKS, useClass: DatabaseCheck, multi: true }]
 */
export const READINESS_CHECKS = new InjectionToken<HealthCheck[]>('READINESS_CHECKS');

/** What only a restart can mend. Provide them like `READINESS_CHECKS`. */
export const LIVENESS_CHECKS = new InjectionToken<HealthCheck[]>('LIVENESS_CHECKS');

/** Every module's checks that are in force, exported or not. Call it once the providers are built. */
export function gatherChecks(ctx: ExtensionContext, token: InjectionToken<HealthCheck[]>): HealthCheck[] {
  const providers = ctx.modules.flatMap((module) =>
    module.providers.filter((one) => one.token === token && one.active),
  );
  return [...new Set(providers.map((provider) => checkFrom(provider, ctx)))];
}

function checkFrom(provider: ProviderRef, ctx: ExtensionContext): HealthCheck {
  const { name, module, level, multi } = provider;
  const invalid = (problem: string): MortiseError =>
    new MortiseError('INVALID_HEALTH_CHECK', `${name} in ${module.name} ${problem}.`);
  if (!multi) throw invalid('would replace other checks. Add `multi: true`');
  if (level !== 'App' && level !== 'Mod') throw invalid(`is at ${level}. Move it to \`providersPerMod\``);

  const check = providerInstance(ctx, provider) as Partial<HealthCheck> | undefined;
  if (typeof check?.name === 'string' && check.name && typeof check.check === 'function') return check as HealthCheck;
  throw invalid('is not a health check. Give it a `name` and a `check` method');
}
