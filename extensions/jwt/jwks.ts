import { createRemoteJWKSet, errors, type JWTVerifyGetKey } from 'jose';
import { HttpError, Status } from 'mortise/http';
import { invalidOption } from './options.js';

/** Finds a token's key in a published set, which jose fetches on first need and caches. */
export function remoteKeys(address: string | URL): JWTVerifyGetKey {
  const url = URL.canParse(String(address)) ? new URL(address) : undefined;
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:') {
    throw invalidOption('has a `jwksUrl` that is not an HTTP address. Give it in full, from `https://` on.');
  }
  const keyFor = createRemoteJWKSet(url);
  return async (header, token) => {
    try {
      return await keyFor(header, token);
    } catch (cause) {
      if (cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys) throw cause;
      // The token may be good, and a 401 would make its client throw it away.
      throw new HttpError(Status.SERVICE_UNAVAILABLE, 'The keys that verify tokens cannot be fetched.', {
        headers: { 'retry-after': '5' },
        cause,
      });
    }
  };
}
