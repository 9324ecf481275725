import { ExtensionGroup } from 'mortise';
import { AUTHENTICATION } from 'mortise/guards';
import { ROUTER, ROUTES } from 'mortise/routing';
import type { OpenAPIObject } from 'openapi3-ts/oas31';

/**
 * Builds the document, which is its result. What a later group changes in it during start-up is served, but not enforced.
 *
 * @example const [document] = ctx.results(OPENAPI);
 */
export const OPENAPI = new ExtensionGroup<OpenAPIObject>('openapi', {
  after: [ROUTES, AUTHENTICATION],
  before: [ROUTER],
});
