import { type Class, ForwardRef, type ModuleWithParams, MortiseError, type Provider } from 'mortise';
import type { CanActivate } from 'mortise/guards';

/** Narrows or relaxes one replacement. */
export interface ReplacementOptions {
  /** Only where this module, named by class or id, provides it. Default: in every module. */
  readonly in?: Class | string;
  /** Lets it match nothing at start-up, for what a later change of modules brings. */
  readonly optional?: boolean;
}

/** A provider that takes the place of those of its token. */
export type ProviderReplacement = Provider &
  ReplacementOptions & {
    /** Only the providers that use this class: the way to pick one item of a multi token. */
    readonly insteadOf?: Class;
  };

/** What stands in for a guard: another guard or an instance of one, its `canActivate` alone, or its verdict. */
export type GuardStandIn = Class<CanActivate> | CanActivate | CanActivate['canActivate'] | boolean | number;

/** What to replace in an application. */
export interface Replacements {
  readonly providers?: Iterable<ProviderReplacement>;
  readonly guards?: readonly (readonly [Class<CanActivate>, GuardStandIn, ReplacementOptions?])[];
  readonly modules?: readonly (readonly [Class, Class | ModuleWithParams, Pick<ReplacementOptions, 'optional'>?])[];
}

export function unwrap<T>(value: T | ForwardRef<T>): T {
  return value instanceof ForwardRef ? value.target : value;
}

export function invalidReplacement(message: string): MortiseError {
  return new MortiseError('INVALID_REPLACEMENT', message);
}

/** A flat `[Real, Fake]` is an easy slip where types are not checked. */
export function assertPairs(key: string, pairs: readonly unknown[]): void {
  const isPair = (pair: unknown): boolean => Array.isArray(pair) && typeof pair[0] === 'function' && pair[1] != null;
  if (Array.isArray(pairs) && pairs.every(isPair)) return;
  throw invalidReplacement(`\`${key}\` takes pairs of a class and its stand-in: [[Real, Fake]].`);
}

export function nameOf(module: Class | string): string {
  return typeof module === 'string' ? `'${module}'` : module.name;
}
