import { unescape } from 'node:querystring';

export type Json = Record<string, unknown>;

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Leaves out the entries that become undefined, as JSON does. */
export function mapValues(object: object, map: (value: unknown, key: string) => unknown): Json {
  const entries = Object.entries(object).map(([key, value]) => [key, value === undefined ? value : map(value, key)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Json;
}

/** A copy as a client would read it, so a `Date` becomes text. */
export function cloneJson<T>(value: T): T {
  return typeof value === 'object' ? (JSON.parse(JSON.stringify(value)) as T) : value;
}

/** What a fragment such as `#/components/schemas/Post` points to. */
export function atPointer(root: unknown, fragment: string): unknown {
  if (!/^#(\/|$)/.test(fragment)) return undefined;
  let value = root;
  for (const segment of fragment.split('/').slice(1)) {
    const key = unescape(segment).replaceAll('~1', '/').replaceAll('~0', '~');
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Json)[key];
  }
  return value;
}

const SCHEMA_MAPS = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs', 'definitions']);
const SCHEMA_LISTS = new Set(['allOf', 'anyOf', 'oneOf', 'prefixItems']);
const SCHEMAS = new Set([
  ...['items', 'contains', 'unevaluatedItems', 'additionalProperties', 'unevaluatedProperties', 'propertyNames'],
  ...['not', 'if', 'then', 'else', 'contentSchema'],
]);

/** Copies a schema with its direct subschemas mapped. Data, such as an `example` with a `$ref` key, is only copied. */
export function mapSubschemas(schema: Json, map: (subschema: unknown) => unknown): Json {
  return mapValues(schema, (value, keyword) => {
    if (SCHEMA_MAPS.has(keyword) && isObject(value)) return mapValues(value, (one) => map(one));
    if (SCHEMA_LISTS.has(keyword) && Array.isArray(value)) return value.map((one) => map(one));
    return SCHEMAS.has(keyword) ? map(value) : cloneJson(value);
  });
}

/** Copies a schema with its `$ref`s mapped, but for those under an `$id`, which are relative to that. */
export function mapRefs(schema: unknown, map: (ref: string) => string): unknown {
  if (!isObject(schema) || schema.$id !== undefined) return schema;
  const copy = mapSubschemas(schema, (subschema) => mapRefs(subschema, map));
  if (typeof copy.$ref === 'string') copy.$ref = map(copy.$ref);
  const { discriminator } = copy;
  if (isObject(discriminator) && isObject(discriminator.mapping)) {
    discriminator.mapping = mapValues(discriminator.mapping, (ref) => (typeof ref === 'string' ? map(ref) : ref));
  }
  return copy;
}
