import type { Class } from 'mortise';
import { guard, type GuardMetadata } from 'mortise/guards';
import type { Route } from 'mortise/routing';
import type { ResponsesObject, SecuritySchemeObject } from 'openapi3-ts/oas31';

/** What `@oasGuard` takes. */
export interface OasGuardMetadata extends GuardMetadata {
  readonly securitySchemeObject: SecuritySchemeObject;
  /** Added to each route behind the guard, unless it has its own for the status. */
  readonly responses?: ResponsesObject;
  readonly tags?: readonly string[];
}

export interface DocumentedGuard extends OasGuardMetadata {
  readonly schemeName: string;
  readonly scopes: readonly string[];
}

const documented = new WeakMap<object, OasGuardMetadata>();

/**
 * Marks a guard as `@guard` does, and documents each route behind it.
 *
 * @example \@oasGuard({ securitySchemeObject: { type: 'http', scheme: 'basic' } })
 */
export function oasGuard(metadata: OasGuardMetadata): ClassDecorator {
  return (type) => {
    documented.set(type, metadata);
    guard(metadata)(type);
  };
}

/** A subclass of a documented guard shares its scheme. */
export function documentedGuards(route: Route): DocumentedGuard[] {
  return route.guards.flatMap(({ item }) => {
    const [first, ...params] = [item].flat() as unknown[];
    let type = first as Class | null | undefined;
    while (type && !documented.has(type)) type = Object.getPrototypeOf(type) as Class | null;
    if (!type) return [];
    const metadata = documented.get(type)!;
    const hasScopes = ['oauth2', 'openIdConnect'].includes(metadata.securitySchemeObject.type);
    const scopes = hasScopes ? params.filter((param) => typeof param === 'string') : [];
    return { ...metadata, scopes, schemeName: type.name.replace(/^./, (letter) => letter.toLowerCase()) };
  });
}
