import { isObject, type Json, mapSubschemas, mapValues } from './json.js';
import type { StandardSchema } from './standard.js';

/** A Standard Schema of an object, with what its JSON Schema says of its keys. */
export interface ObjectModel {
  readonly model: StandardSchema;
  readonly keys: readonly string[];
  readonly required: readonly string[];
}

export interface ModelField {
  readonly owner: ObjectModel;
  readonly key: string;
}

/** What a value is in the program, where JSON Schema has no word for it. */
export type RuntimeType = 'bigint' | 'date';

/** What the description knows of a finished schema, and the document does not show. */
export interface Annotations {
  readonly runtimeType?: RuntimeType;
  /** On the schema of a parameter that is taken from a Standard Schema. */
  readonly field?: ModelField;
  /** On a derived model: the `writeOnly` properties of its source that it does not have. */
  readonly omittedSecrets?: readonly string[];
}

/** Carries the runtime type while a schema is being built, since a keyword survives every kind of copy. */
export const RUNTIME_TYPE = 'x-mortise-runtime-type';
export const BIGINT_SCHEMA: Readonly<Json> = { type: 'integer', [RUNTIME_TYPE]: 'bigint' };
export const DATE_SCHEMA: Readonly<Json> = { type: 'string', format: 'date-time', [RUNTIME_TYPE]: 'date' };

const annotations = new WeakMap<object, Annotations>();

export function annotationsOf(schema: unknown): Annotations | undefined {
  return isObject(schema) ? annotations.get(schema) : undefined;
}

export function annotate<T>(schema: T, added: Annotations | undefined): T {
  if (added && isObject(schema)) annotations.set(schema, { ...annotations.get(schema), ...added });
  return schema;
}

/** Copies a schema as the document is to show it, with each runtime type moved to the annotations. */
export function finished(schema: unknown): unknown {
  if (!isObject(schema)) return schema;
  const copy = mapSubschemas(schema, finished);
  const runtimeType = copy[RUNTIME_TYPE] as RuntimeType | undefined;
  if (!runtimeType) return copy;
  delete copy[RUNTIME_TYPE];
  return annotate(copy, { runtimeType });
}

/** A deep copy of plain JSON, whose schemas keep their annotations. */
export function cloneAnnotated<T>(value: T): T {
  if (Array.isArray(value)) return value.map(cloneAnnotated) as T;
  return isObject(value) ? (annotate(mapValues(value, cloneAnnotated), annotationsOf(value)) as T) : value;
}
