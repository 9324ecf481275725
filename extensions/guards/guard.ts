import type { Class } from 'mortise';
import type { CanActivate } from 'mortise/http';

/** What `@guard` takes. */
export interface GuardMetadata {
  /** One instance a module, and not one a request. It has no effect on a guard that is listed as a provider. */
  readonly isSingleton?: boolean;
}

const singletons = new WeakSet<object>();

/**
 * Marks a guard. Unless it is listed as a provider, it is provided where it is used.
 *
 * @example
 * \@guard()
 * class SignedIn implements CanActivate {
 *   canActivate(ctx: RequestContext): boolean { return ctx.cookies.session !== undefined; }
 * }
 */
export function guard({ isSingleton }: GuardMetadata = {}): ClassDecorator {
  return (type) => void (isSingleton && singletons.add(type));
}

export function isSingletonGuard(type: Class): boolean {
  return singletons.has(type);
}

/**
 * Makes a typed function that writes a guard with its parameters.
 *
 * @example
 * const requirePermissions = createHelperForGuardWithParams<Permission>(PermissionsGuard);
 * \@route('DELETE', ':id', [requirePermissions('posts:delete')])
 */
export function createHelperForGuardWithParams<P>(
  type: Class<CanActivate>,
): (...params: P[]) => [Class<CanActivate>, ...P[]] {
  return (...params) => [type, ...params];
}
