import type { KeyObject } from 'node:crypto';
import { InjectionToken, type MaybePromise, MortiseError, type Token } from 'mortise';
import { checkOptions, option, type OptionRule } from 'mortise/kit';
import { JWT } from './feature.js';

/** Seconds, a span such as `'15m'` or `'7 days'`, or `'never'`. */
export type Lifetime = number | string;

/** The settings of `JwtModule`. Give one source of keys: `secret`, a key or key pair, or `jwksUrl`. */
export interface JwtOptions {
  /** For HMAC: at least 32 random bytes, 48 for HS384 and 64 for HS512. */
  readonly secret?: string | Uint8Array;
  /** PEM, or a `KeyObject`. Its public half verifies. */
  readonly privateKey?: string | Buffer | KeyObject;
  /** PEM, or a `KeyObject`. On its own, it can only verify. */
  readonly publicKey?: string | Buffer | KeyObject;
  /** Where an identity provider publishes its keys. They can only verify. */
  readonly jwksUrl?: string | URL;
  /** Those that are accepted. The first signs. Default: the usual one for the key. */
  readonly algorithms?: readonly string[];
  /** Written when signing, and required when verifying. */
  readonly issuer?: string;
  /** Written when signing. A token must name one of them. */
  readonly audience?: string | readonly string[];
  /** Default: an hour. Unless it is `'never'`, a token without `exp` is refused. */
  readonly expiresIn?: Lifetime;
  /** How far the signer's clock may differ from this one. Default: 0. */
  readonly clockToleranceSeconds?: number;
  /** The word before the token in `Authorization`. Default: `Bearer`. */
  readonly scheme?: string;
}

/** Makes the settings from `App` providers. */
export interface JwtOptionsFactory {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each factory declares its own parameters
  readonly useFactory: (...deps: any[]) => MaybePromise<JwtOptions>;
  readonly deps?: readonly Token<unknown>[];
}

/** The settings in force, at `App`. Replace it in a test to use another key. */
export const JWT_OPTIONS = new InjectionToken<JwtOptions>('JWT_OPTIONS', { feature: JWT });

// An empty `issuer` or `audience`, as from a variable that is not set, would switch its check off.
const TEXTS = option
  .custom('text that is not empty, or leave the option out', (given) => {
    const values: unknown[] = [given].flat();
    return values.length > 0 && values.every((value) => typeof value === 'string' && value !== '');
  })
  .secret()
  .optional();

/** The keys and the lifetime are checked where they are read. */
const RULES: Record<keyof JwtOptions, OptionRule<unknown>> = {
  secret: option.unchecked(),
  privateKey: option.unchecked(),
  publicKey: option.unchecked(),
  jwksUrl: option.unchecked(),
  algorithms: TEXTS,
  issuer: TEXTS,
  audience: TEXTS,
  expiresIn: option.unchecked(),
  clockToleranceSeconds: option.number({ min: 0 }).optional(),
  scheme: option.custom("one word, such as 'Bearer'", (word) => /^[\w!#$%&'*+.^`|~-]+$/.test(String(word))).optional(),
};

export function schemeOf({ scheme = 'Bearer' }: JwtOptions): string {
  return scheme;
}

export function invalidOption(problem: string, cause?: unknown): MortiseError {
  return new MortiseError('INVALID_JWT_OPTION', `JwtModule ${problem}`, cause === undefined ? undefined : { cause });
}

export function assertValidOptions(options: JwtOptions): void {
  checkOptions(options, RULES, { code: 'INVALID_JWT_OPTION', owner: 'JwtModule' });
}
