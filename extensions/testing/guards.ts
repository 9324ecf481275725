import type { Class } from 'mortise';
import type { CanActivate } from 'mortise/guards';
import {
  assertPairs,
  type GuardStandIn,
  invalidReplacement,
  type ProviderReplacement,
  type Replacements,
} from './replacements.js';

/** A guard is a provider of its own class, so routes keep its parameters and its place in the OpenAPI document. */
export function guardProviders(guards: Replacements['guards'] = []): ProviderReplacement[] {
  assertPairs('guards', guards);
  return guards.map(([token, standIn, options]) =>
    isClass(standIn)
      ? { ...options, token, useClass: standIn }
      : { ...options, token, useValue: instanceFor(token, standIn) },
  );
}

function isClass(standIn: GuardStandIn): standIn is Class<CanActivate> {
  if (typeof standIn !== 'function') return false;
  return 'canActivate' in Object(standIn.prototype) || /^class\b/.test(Function.prototype.toString.call(standIn));
}

function instanceFor(guard: Class, standIn: Exclude<GuardStandIn, Class>): CanActivate {
  if (typeof standIn === 'function') return { canActivate: standIn };
  if (typeof standIn === 'boolean' || typeof standIn === 'number') return { canActivate: () => standIn };
  if (typeof standIn.canActivate === 'function') return standIn;
  throw invalidReplacement(
    `The stand-in for ${guard.name} is no guard. Give a class, an object with \`canActivate\`, a function, a ` +
      'boolean or a status.',
  );
}
