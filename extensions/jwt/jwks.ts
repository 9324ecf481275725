import { createRemoteJWKSet, customFetch, errors, type JWTVerifyGetKey } from 'jose';
import { HttpError, Status } from 'mortise/http';
import { BackOff } from './back-off.js';
import { UnusableKeyError } from './invalid-token.error.js';
import { invalidOption } from './options.js';
import { usableKey } from './published-key.js';

const SHORTEST_RETRY_AFTER_SECONDS = 5;

/** Finds a token's key in a published set, which jose fetches on first need and caches. */
export function remoteKeys(address: string | URL): JWTVerifyGetKey {
  const url = URL.canParse(String(address)) ? new URL(address) : undefined;
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:') {
    throw invalidOption('has a `jwksUrl` that is not an HTTP address. Give it in full, from `https://` on.');
  }
  const server = new KeyServer();
  const keyFor = createRemoteJWKSet(url, { [customFetch]: (href, init) => server.fetch(href, init) });
  return async (header, token) => {
    try {
      return await keyFor(header, token);
    } catch (cause) {
      if (cause instanceof errors.JWKSNoMatchingKey)
        throw server.hasIgnored(header.kid) ? new UnusableKeyError() : cause;
      if (cause instanceof errors.JWKSMultipleMatchingKeys || cause instanceof HttpError) throw cause;
      throw server.unavailable(cause);
    }
  };
}

/** Does jose's fetching. jose pauses only after a fetch that worked, so each request would ask a failing server again. */
class KeyServer {
  readonly #backOff = new BackOff();
  #ignoredIds = new Set<unknown>();

  /** Gives the set with only its usable keys. */
  async fetch(url: string, init: RequestInit): Promise<Response> {
    // This error has no cause, so the log gets the failed fetch and not every request of the pause.
    if (this.#backOff.remainingMs > 0) throw this.unavailable();
    let response: Response | undefined;
    try {
      response = await fetch(url, init);
      const members = await membersOf(response);
      const keys = members.map(usableKey);
      this.#ignoredIds = new Set(members.filter((_, index) => !keys[index]).map((member) => member?.kid));
      this.#backOff.succeed();
      return Response.json({ keys: keys.filter((key) => key !== undefined) });
    } catch (error) {
      this.#backOff.fail(response);
      throw error;
    }
  }

  hasIgnored(keyId: string | undefined): boolean {
    return keyId !== undefined && this.#ignoredIds.has(keyId);
  }

  /** The token may be good, and a 401 would make its client throw it away. */
  unavailable(cause?: unknown): HttpError {
    const seconds = Math.max(SHORTEST_RETRY_AFTER_SECONDS, Math.ceil(this.#backOff.remainingMs / 1000));
    return new HttpError(Status.SERVICE_UNAVAILABLE, 'The keys that verify tokens cannot be fetched.', {
      headers: { 'retry-after': String(seconds) },
      cause,
    });
  }
}

async function membersOf(response: Response): Promise<({ kid?: unknown } | null)[]> {
  if (response.status !== 200) {
    // An unread body would hold its connection.
    await response.body?.cancel();
    const location = response.headers.get('location');
    const advice = location ? ` Redirects are not followed: if you trust ${location}, make it the \`jwksUrl\`.` : '';
    throw new Error(`The key server answered ${response.status}.${advice}`);
  }
  const { keys } = ((await response.json()) ?? {}) as { keys?: unknown };
  if (Array.isArray(keys)) return keys as ({ kid?: unknown } | null)[];
  throw new Error("The key server's answer has no list of `keys`. Check that `jwksUrl` is the provider's `jwks_uri`.");
}
