import { createDecorator, type DualClassDecorator } from 'mortise';
import { guard, type GuardMetadata } from 'mortise/guards';
import { DecoratorStore, unpackGuard } from 'mortise/kit';
import type { Route } from 'mortise/routing';
import type { ResponsesObject, SecuritySchemeObject } from 'openapi3-ts/oas31';
import { namedAncestor } from './wrapped-class.js';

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

const GUARDS = new DecoratorStore<OasGuardMetadata>('@oasGuard()', { inheritance: 'replace' });

/**
 * Marks a guard as `@guard` does, and documents each route behind it.
 *
 * @example \@oasGuard({ securitySchemeObject: { type: 'http', scheme: 'basic' } })
 */
export function oasGuard(metadata: OasGuardMetadata): DualClassDecorator {
  return createDecorator(({ type }) => {
    GUARDS.decorator(metadata)(type);
    guard({ isSingleton: metadata.isSingleton })(type);
  });
}

/** A subclass of a documented guard shares its scheme. */
export function documentedGuards(route: Route): DocumentedGuard[] {
  return route.guards.flatMap(({ item }) => {
    const { type, params = [] } = unpackGuard(item);
    const [stored] = GUARDS.entries(type);
    if (!stored) return [];
    const { value: metadata, site } = stored;
    const hasScopes = ['oauth2', 'openIdConnect'].includes(metadata.securitySchemeObject.type);
    const scopes = hasScopes ? params.filter((param) => typeof param === 'string') : [];
    const schemeName = namedAncestor(site.type).name.replace(/^./, (letter) => letter.toLowerCase());
    return { ...metadata, scopes, schemeName };
  });
}
