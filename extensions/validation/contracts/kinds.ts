import type { Contract } from 'mortise/contract';
import type { StandardSchema } from 'mortise/openapi';

/** A contract's `body`, or one of its `responses`. */
export type Payload = Contract['responses'][number] | undefined;

/** The parts of a contract that are parameters, with OpenAPI's name for each. */
export const PARAMETER_PARTS = [
  ['params', 'path'],
  ['query', 'query'],
  ['headers', 'header'],
] as const;

export function isStandard(value: unknown): value is StandardSchema {
  return Object(value) === value && '~standard' in (value as object);
}

export function isBytes(payload: unknown): payload is { readonly bytes: string } {
  return isMarker(payload) && 'bytes' in payload;
}

export function isEvents(payload: unknown): payload is { readonly events: unknown } {
  return isMarker(payload) && 'events' in payload;
}

/** A schema's library, or a class, may have members of any name. */
function isMarker(payload: unknown): payload is object {
  return typeof payload === 'object' && payload !== null && !isStandard(payload);
}
