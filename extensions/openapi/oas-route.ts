import type { DualMethodDecorator } from 'mortise';
import type { GuardItem } from 'mortise/guards';
import { type HttpMethod, route, RouteKey } from 'mortise/routing';
import type { OperationObject, ParameterObject, ReferenceObject } from 'openapi3-ts/oas31';
import { NEEDS_VALIDATION, needsValidation, type RouteOperation } from './declared-input.js';
import { OasOperationObject } from './operation-builder.js';
import type { WithModels } from './written.js';

type WrittenOperation = RouteOperation | WithModels<RouteOperation> | OasOperationObject;

/** What a module's `extensionsMeta.oasOptions` adds to each of its routes. */
export interface OasOptions {
  readonly tags?: readonly string[];
  /** A route's own parameter of the same name and place wins. */
  readonly parameters?: readonly (ParameterObject | ReferenceObject)[];
  /** @deprecated Write `parameters`. */
  readonly paratemers?: readonly (ParameterObject | ReferenceObject)[];
}

declare module 'mortise' {
  interface ExtensionsMeta {
    readonly oasOptions?: OasOptions;
  }
}

/**
 * The key behind `@oasRoute`, for routes from `defineRoute`. `false` leaves a route out of the document, and is the value
 * of a hidden route that has no operation of its own.
 *
 * @example defineRoute({ method: 'GET', path: 'version', handler, data: [OPERATION.with({ summary: 'The version' })] })
 */
export const OPERATION = new RouteKey<OperationObject | false>('@oasRoute()', { whenHidden: false });

/**
 * Declares a route as `@route` does, with its Operation Object.
 *
 * @example \@oasRoute('GET', ':id', [SignedIn], { parameters: getParams('path', true, Post, 'id') })
 */
export function oasRoute(method: HttpMethod, path?: string, operation?: WrittenOperation): DualMethodDecorator;
export function oasRoute(
  method: HttpMethod,
  path: string,
  guards: readonly GuardItem[],
  operation?: WrittenOperation,
): DualMethodDecorator;
export function oasRoute(
  method: HttpMethod,
  path: string = '',
  third?: readonly GuardItem[] | WrittenOperation,
  fourth?: WrittenOperation,
): DualMethodDecorator {
  // A guard without its brackets must be refused as one, and not read as an empty operation.
  const hasGuards = Array.isArray(third) || typeof third === 'function' || fourth;
  const [guards, given] = hasGuards ? [third, fourth] : [[], third];
  // A builder may go on to build another route's operation, so what it holds now is copied.
  const operation = (given instanceof OasOperationObject ? { ...(given as object) } : (given ?? {})) as RouteOperation;
  const data = [OPERATION.with(operation), ...(needsValidation(operation) ? [NEEDS_VALIDATION.with(true)] : [])];
  return route(method, path, guards as GuardItem[], [], data);
}

/**
 * Says that a route's `OPERATION` is made from a contract. Its unnamed schemas are then named after it and not shared,
 * and no transform may hide what its responses hold.
 */
export const FROM_CONTRACT: RouteKey<true> = new RouteKey('FROM_CONTRACT');
