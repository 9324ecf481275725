import type { JWTPayload } from 'jose';
import { InjectionToken, MortiseError } from 'mortise';
import type { RequestContext } from 'mortise/http';
import { JWT } from './feature.js';

/** What a token says: the registered claims, such as `sub` and `exp`, and any others. */
export type JwtClaims = JWTPayload;

/**
 * The claims that a JWT guard verified, or `undefined` if `OptionalJwtGuard` let an anonymous request through.
 *
 * @example \@route('GET', 'me', [JwtGuard]) me(\@inject(JWT_CLAIMS) claims: JwtClaims) { … }
 */
export const JWT_CLAIMS = new InjectionToken<JwtClaims | undefined>('JWT_CLAIMS', { feature: JWT });

/** Has an entry for each request that a guard has let through. */
export const claimsByRequest = new WeakMap<RequestContext, JwtClaims | undefined>();

export function claimsOf(ctx: RequestContext): JwtClaims | undefined {
  if (claimsByRequest.has(ctx)) return claimsByRequest.get(ctx);
  throw new MortiseError(
    'JWT_CLAIMS_UNCHECKED',
    `JWT_CLAIMS was injected for ${ctx.route?.toString() ?? 'a request'} before a JWT guard had let it through. ` +
      'Put JwtGuard or OptionalJwtGuard on the route, ahead of any guard that needs the claims.',
  );
}
