import type { KeyObject } from 'node:crypto';
import { InjectionToken, type MaybePromise, MortiseError, type Token } from 'mortise';
import { owner } from './owner.js';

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
export const JWT_OPTIONS = new InjectionToken<JwtOptions>('JWT_OPTIONS', { owner });

const NAMES: readonly (keyof JwtOptions)[] = [
  'secret',
  'privateKey',
  'publicKey',
  'jwksUrl',
  'algorithms',
  'issuer',
  'audience',
  'expiresIn',
  'clockToleranceSeconds',
  'scheme',
];

export function schemeOf({ scheme = 'Bearer' }: JwtOptions): string {
  return scheme;
}

export function invalidOption(problem: string, cause?: unknown): MortiseError {
  return new MortiseError('INVALID_JWT_OPTION', `JwtModule ${problem}`, cause === undefined ? undefined : { cause });
}

/** Checks all but the keys. A misspelt or empty `audience` would otherwise switch its check off. */
export function checkOptions(options: JwtOptions): void {
  if (typeof options !== 'object' || options === null)
    throw invalidOption('got no settings. Return them as an object.');
  const unknown = Object.keys(options).find((name) => !(NAMES as readonly string[]).includes(name));
  if (unknown) throw invalidOption(`has no option \`${unknown}\`. Its options are ${NAMES.join(', ')}.`);
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(schemeOf(options))) {
    throw invalidOption(`has the \`scheme\` '${options.scheme}'. Give one word, such as 'Bearer'.`);
  }
  for (const name of ['issuer', 'audience', 'algorithms'] as const) {
    if (options[name] === undefined) continue;
    const values = [options[name]].flat();
    if (values.length > 0 && values.every((value) => typeof value === 'string' && value !== '')) continue;
    throw invalidOption(`has an empty value in \`${name}\`. Fill it in, or leave the option out.`);
  }
  const { clockToleranceSeconds: tolerance = 0 } = options;
  if (!Number.isFinite(tolerance) || tolerance < 0) {
    throw invalidOption(`has a \`clockToleranceSeconds\` of ${tolerance}. Give a number from 0 up.`);
  }
}
