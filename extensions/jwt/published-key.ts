import { createPublicKey, type JsonWebKey } from 'node:crypto';

export const MIN_RSA_BITS = 2048;

/**
 * Gives a member of a key set in the form that jose can verify with, or `undefined` if it is of no use. RFC 7517 §5 says
 * to ignore such a member. jose does not: it refuses the whole set, or throws a `TypeError` when it gets to that key.
 */
export function usableKey(member: unknown): JsonWebKey | undefined {
  try {
    const { kid, alg, use, key_ops: operations = ['verify'], d } = member as JsonWebKey;
    // Anyone can sign with a private key that was published.
    if (d !== undefined || !Array.isArray(operations) || !operations.includes('verify')) return undefined;
    const key = createPublicKey({ key: member as JsonWebKey, format: 'jwk' });
    if ((key.asymmetricKeyDetails?.modulusLength ?? Infinity) < MIN_RSA_BITS) return undefined;
    // `key_ops` is left out: it may list `sign` too (§4.3), which Web Crypto refuses for a public key.
    return { ...key.export({ format: 'jwk' }), kid, alg, use };
  } catch {
    return undefined;
  }
}
