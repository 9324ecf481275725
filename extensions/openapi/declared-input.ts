import { Feature } from 'mortise';
import { RouteKey } from 'mortise/routing';
import type { OperationObject, ParameterObject, ReferenceObject } from 'openapi3-ts/oas31';
import { isObject } from './json.js';
import { parameterList } from './parameters.js';

/**
 * Says that an operation's input is meant to go unchecked when the application has no `ValidationModule`.
 *
 * @example \@oasRoute('GET', 'search', { [ALLOW_UNVALIDATED]: true, parameters: getParams('query', true, 'q') })
 */
export const ALLOW_UNVALIDATED: unique symbol = Symbol('ALLOW_UNVALIDATED');

/** An Operation Object, as `@oasRoute` takes it. */
export interface RouteOperation extends OperationObject {
  readonly [ALLOW_UNVALIDATED]?: boolean;
}

/**
 * The parameters or body that a route declares. An extension that validates them claims this, or start-up warns.
 *
 * @example ctx.claim(DECLARED_INPUT);
 */
export const DECLARED_INPUT = new Feature('schemas for its input', {
  owner: 'ValidationModule',
  fix:
    'Import ValidationModule to enforce them. If they are only for the document, import AllowUnvalidatedModule in ' +
    'the root or in that module, or put `[ALLOW_UNVALIDATED]: true` in the operation.',
});

/** Marks the routes that `DECLARED_INPUT` is expected for. The router does that, so it needs no module of this entry point. */
export const NEEDS_VALIDATION = new RouteKey<true>('declared input', { feature: DECLARED_INPUT });

const NON_CONSTRAINTS = new Set<string | symbol>(['type', 'title', 'description', 'example', 'examples', 'deprecated']);

export function needsValidation(operation: RouteOperation): boolean {
  if (operation[ALLOW_UNVALIDATED]) return false;
  return Boolean(operation.requestBody) || canRefuseAny(operation.parameters);
}

/** Whether validating these parameters could refuse a request, or convert a value. */
export function canRefuseAny(parameters: readonly (ParameterObject | ReferenceObject)[] | undefined): boolean {
  return !parameterList(parameters).every(isAnyText);
}

/** A path parameter is there once the route has matched, and any other may be left out unless it is required. */
function isAnyText(parameter: unknown): boolean {
  if (!isObject(parameter) || parameter.$ref !== undefined || parameter.content !== undefined) return false;
  if (parameter.required && parameter.in !== 'path') return false;
  const { schema = {} } = parameter;
  // A placeholder for a model's property has a symbol for a key, so `Object.keys` would take it for an empty schema.
  const isHarmless = (key: string | symbol): boolean => NON_CONSTRAINTS.has(key);
  return isObject(schema) && (schema.type ?? 'string') === 'string' && Reflect.ownKeys(schema).every(isHarmless);
}
