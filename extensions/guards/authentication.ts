import { ExtensionGroup } from 'mortise';
import { RouteKey, ROUTER, ROUTES } from 'mortise/routing';

/** A token that a route's guards look for in the `Authorization` header. */
export interface AuthScheme {
  /** What a description of the API calls it, such as `jwt`. */
  readonly name: string;
  /** The word before the token, such as `Bearer`. */
  readonly prefix: string;
  /** The kind of token, such as `JWT`. */
  readonly format: string;
  /** Whether a request with no token is let through. */
  readonly isOptional: boolean;
}

/** Says which token a route takes, for whatever describes routes, such as the OpenAPI document. It enforces nothing. */
export const AUTH_SCHEME = new RouteKey<AuthScheme>('an authentication scheme');

/** Its members add `AUTH_SCHEME` to routes. An extension that reads that key is ordered after it. */
export const AUTHENTICATION = new ExtensionGroup<void>('authentication', { after: [ROUTES], before: [ROUTER] });
