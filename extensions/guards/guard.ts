import { type Class, type DualClassDecorator, Feature } from 'mortise';
import type { CanActivate } from 'mortise/http';
import { DecoratorStore } from 'mortise/kit';

/** What `@guard` takes. */
export interface GuardMetadata {
  /** One instance a module, and not one a request. It has no effect on a guard that is listed as a provider. */
  readonly isSingleton?: boolean;
}

export const GUARD_FEATURE = new Feature('@guard()', {
  owner: 'GuardsModule',
  fix: 'Import GuardsModule, and name the guard in the `guards` of a route, a module or an import.',
});

const GUARD_CLASSES = new DecoratorStore<GuardMetadata>('@guard()', { inheritance: 'replace', feature: GUARD_FEATURE });

/**
 * Marks a guard. Unless it is listed as a provider, it is provided where it is used.
 *
 * @example
 * \@guard()
 * class SignedIn implements CanActivate {
 *   canActivate(ctx: RequestContext): boolean { return ctx.cookies.session !== undefined; }
 * }
 */
export function guard({ isSingleton }: GuardMetadata = {}): DualClassDecorator {
  return GUARD_CLASSES.decorator({ isSingleton });
}

/** A subclass does not inherit `isSingleton`, since it may keep a request's state. A decorator's wrapper does. */
export function isSingletonGuard(type: Class): boolean {
  // A wrapper is a Proxy or a subclass, with the guard's name or with none.
  const standsFor = (decorated: Class): boolean => type.name === '' || type.name === decorated.name;
  return GUARD_CLASSES.entries(type).some(({ value, site }) => value.isSingleton && standsFor(site.type));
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
