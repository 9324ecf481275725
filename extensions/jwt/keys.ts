import { createPrivateKey, createPublicKey, createSecretKey, KeyObject } from 'node:crypto';
import type { JWTVerifyGetKey } from 'jose';
import { MortiseError } from 'mortise';
import { remoteKeys } from './jwks.js';
import { invalidOption, type JwtOptions } from './options.js';
import { MIN_RSA_BITS } from './published-key.js';

export interface Keys {
  readonly algorithms: string[];
  readonly signing?: KeyObject;
  readonly verifying: JWTVerifyGetKey;
}

/** By a key's curve or type. The first is the default. */
const ALGORITHMS: Readonly<Record<string, readonly string[]>> = {
  rsa: ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  prime256v1: ['ES256'],
  secp384r1: ['ES384'],
  secp521r1: ['ES512'],
  ed25519: ['EdDSA', 'Ed25519'],
};
const HMAC_ALGORITHMS = ['HS256', 'HS384', 'HS512'];

export function keysFrom(options: JwtOptions): Keys {
  const { secret, privateKey, publicKey, jwksUrl } = options;
  const sources = [secret, privateKey ?? publicKey, jwksUrl].filter((source) => source !== undefined);
  if (sources.length !== 1) {
    throw invalidOption(
      `has ${sources.length} sources of keys. Give JwtModule.withParams() one of \`secret\`, \`privateKey\` or ` +
        '`publicKey`, and `jwksUrl`. If it comes from an environment variable, check that it is set.',
    );
  }
  if (secret !== undefined) return fromSecret(secret, options);
  if (jwksUrl === undefined) return fromPair(options);
  // Each key of a set serves only the algorithms of its own type, so a token cannot pick a weaker use for one.
  const asymmetric = Object.values(ALGORITHMS).flat();
  const algorithms = chooseAlgorithms(options.algorithms ?? asymmetric, asymmetric, 'a key set');
  return { algorithms, verifying: remoteKeys(jwksUrl) };
}

function fromSecret(secret: string | Uint8Array, options: JwtOptions): Keys {
  const algorithms = chooseAlgorithms(options.algorithms, HMAC_ALGORITHMS, 'a secret');
  const bytes = Buffer.from(secret);
  if (bytes.includes('-----BEGIN ')) {
    throw invalidOption('has a PEM key as its `secret`. Give it as `privateKey` or `publicKey`.');
  }
  const needed = Math.max(...algorithms.map((name) => Number(name.slice(2)) / 8));
  if (bytes.length < needed) {
    throw new MortiseError(
      'WEAK_JWT_KEY',
      `JwtModule's \`secret\` has ${bytes.length} bytes, and needs ${needed} for ${algorithms.join(', ')}. ` +
        `Make one with \`openssl rand -base64 ${needed}\`.`,
    );
  }
  const key = createSecretKey(bytes);
  return { algorithms, signing: key, verifying: () => key };
}

function fromPair({ privateKey, publicKey, algorithms }: JwtOptions): Keys {
  const signing = privateKey === undefined ? undefined : readKey(privateKey, 'private');
  const verifying = readKey(publicKey ?? signing!, 'public');
  if (signing && !createPublicKey(signing).equals(verifying)) {
    throw invalidOption('has a `publicKey` that does not belong to its `privateKey`. Give the private one alone.');
  }
  const { namedCurve, modulusLength = Infinity } = verifying.asymmetricKeyDetails ?? {};
  const kind = namedCurve ?? String(verifying.asymmetricKeyType);
  const suitable = ALGORITHMS[kind];
  if (!suitable) throw invalidOption(`cannot use a ${kind} key. Give an RSA, P-256, P-384, P-521 or Ed25519 one.`);
  if (modulusLength < MIN_RSA_BITS) {
    throw new MortiseError(
      'WEAK_JWT_KEY',
      `JwtModule's RSA key has ${modulusLength} bits. Make one with ${MIN_RSA_BITS} or more.`,
    );
  }
  return { algorithms: chooseAlgorithms(algorithms, suitable, `its ${kind} key`), signing, verifying: () => verifying };
}

function readKey(given: string | Buffer | KeyObject, type: 'private' | 'public'): KeyObject {
  if (given instanceof KeyObject && given.type === type) return given;
  // Environment variables often hold a PEM's line breaks as `\n`.
  const key = typeof given === 'string' ? given.replaceAll('\\n', '\n') : given;
  try {
    return type === 'public' ? createPublicKey(key) : createPrivateKey(key as string | Buffer);
  } catch (error) {
    throw invalidOption(`cannot read its \`${type}Key\`. Give a ${type} key as PEM text or a KeyObject.`, error);
  }
}

function chooseAlgorithms(given: readonly string[] | undefined, suitable: readonly string[], key: string): string[] {
  const chosen = [given ?? suitable[0]!].flat();
  const wrong = chosen.find((name) => !suitable.includes(name));
  if (wrong)
    throw invalidOption(`cannot use the algorithm '${wrong}' with ${key}. Choose from ${suitable.join(', ')}.`);
  return chosen;
}
