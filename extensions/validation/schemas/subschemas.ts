import type { AnyObj } from 'mortise/http';
import { isObject, type Schema } from './parts.js';

const SINGLE_KEYS = [
  ...['items', 'contains', 'unevaluatedItems', 'additionalProperties', 'unevaluatedProperties', 'propertyNames'],
  ...['not', 'if', 'then', 'else'],
];
const LIST_KEYS = ['prefixItems', 'allOf', 'anyOf', 'oneOf'];
const MAP_KEYS = ['properties', 'patternProperties', 'dependentSchemas', 'dependencies', '$defs', 'definitions'];

const STEP = `${SINGLE_KEYS.join('|')}|(?:${[...LIST_KEYS, ...MAP_KEYS].join('|').replace('$', '\\$')})/[^/]+`;
/** A reference to a place that the description has checked as a schema. */
export const SCHEMA_POINTER = new RegExp(`^#/components/schemas/[^/]+(?:/(?:${STEP}))*$`);

/** Maps the subschemas that a keyword holds, each with its name or index. Any other keyword's value stays as it is. */
export function mapKeyword(
  keyword: string,
  value: unknown,
  map: (schema: Schema, member?: string | number) => Schema,
): unknown {
  if (SINGLE_KEYS.includes(keyword)) return map(value as Schema);
  if (LIST_KEYS.includes(keyword)) return (value as Schema[]).map(map);
  if (!MAP_KEYS.includes(keyword)) return value;
  // Under `dependencies`, a member may be a list of names.
  const members = Object.entries(value as Record<string, Schema>);
  return Object.fromEntries(members.map(([name, one]) => [name, Array.isArray(one) ? one : map(one, name)]));
}

export function subschemasOf(schema: AnyObj): AnyObj[] {
  const found: unknown[] = [];
  for (const keyword in schema) {
    const value: unknown = schema[keyword];
    if (!isObject(value)) continue;
    if (SINGLE_KEYS.includes(keyword)) found.push(value);
    else if (LIST_KEYS.includes(keyword) || MAP_KEYS.includes(keyword)) found.push(Object.values(value));
  }
  return found.flat().filter(isObject);
}

/** The subschemas under a keyword such as `allOf`. */
export function listOf(schema: AnyObj, keyword: string): Schema[] {
  return (schema[keyword] ?? []) as Schema[];
}

/** The subschemas under a keyword such as `properties`. */
export function mapOf(schema: AnyObj, keyword: string): Readonly<Record<string, Schema>> {
  return (schema[keyword] ?? {}) as Record<string, Schema>;
}
