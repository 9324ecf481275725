import type { AnyObj } from 'mortise/http';
import { describesBytes, FILE_KEYWORD } from './bytes.js';

/** A JSON Schema. */
export type Schema = AnyObj | boolean;
/** What the schema is applied to. */
export type Usage = 'request' | 'multipart' | 'response';

const COMPONENTS = '#/components/';
const SUBSCHEMA_KEYS = new Set([
  ...['items', 'prefixItems', 'contains', 'unevaluatedItems', 'additionalProperties', 'unevaluatedProperties'],
  ...['propertyNames', 'allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'],
]);
const SUBSCHEMA_MAP_KEYS = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs', 'definitions']);
/** Annotations, which would keep equal schemas apart, and words that mean something to Ajv but nothing in 2020-12. */
const IGNORED_KEYS = new Set(['title', 'description', 'example', 'examples', 'default', 'nullable', '$async', 'id']);

/** Copies a schema with the components that it reaches, as Ajv is to enforce it. `refs` are those components. */
export function bundle(root: Schema, components: object, usage: Usage): { schema: Schema; refs: string[] } {
  const names = new Map<string, string>();
  const definitions: AnyObj = {};
  const localRef = (ref: string): string => {
    if (!names.has(ref)) {
      const name = `component-${names.size}`;
      names.set(ref, name);
      definitions[name] = copy(componentAt(ref, components));
    }
    return `#/$defs/${names.get(ref)}`;
  };
  const copy = (schema: Schema): Schema => {
    if (typeof schema !== 'object') return schema;
    const result = mapSubschemas(schema, copy);
    if (isComponentRef(schema.$ref)) result.$ref = localRef(schema.$ref);
    if (Array.isArray(schema.required)) {
      const mark = usage === 'response' ? 'writeOnly' : 'readOnly';
      result.required = schema.required.filter((key: string) => !isMarked(schema.properties?.[key], mark, components));
    }
    return avoidAjvFlaws(usage === 'multipart' ? withFiles(result) : result);
  };
  const schema = copy(root);
  if (typeof schema === 'object' && names.size > 0) schema.$defs = { ...schema.$defs, ...definitions } as AnyObj;
  return { schema, refs: [...names.keys()] };
}

export function isComponentRef(ref: unknown): ref is string {
  return typeof ref === 'string' && ref.startsWith(COMPONENTS);
}

/** Follows one reference only, since the keywords beside the next one count too. */
export function componentAt(ref: string, components: object): Schema {
  let found: unknown = components;
  for (const token of ref.slice(COMPONENTS.length).split('/')) {
    found = (found as AnyObj | undefined)?.[decodeURIComponent(token).replaceAll('~1', '/').replaceAll('~0', '~')];
  }
  if (found === undefined) throw new Error(`${ref} does not exist`);
  return found as Schema;
}

export function isMarked(schema: Schema | undefined, mark: 'readOnly' | 'writeOnly', components: object): boolean {
  if (typeof schema !== 'object') return false;
  if (schema[mark] === true) return true;
  return isComponentRef(schema.$ref) && (componentAt(schema.$ref, components) as AnyObj)[mark] === true;
}

function mapSubschemas(schema: AnyObj, map: (schema: Schema) => Schema): AnyObj {
  const mapValue = (key: string, value: Schema): unknown => {
    if (SUBSCHEMA_KEYS.has(key)) return Array.isArray(value) ? value.map(map) : map(value);
    if (!SUBSCHEMA_MAP_KEYS.has(key)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, map(member as Schema)]));
  };
  const keys = Object.keys(schema).filter((key) => !IGNORED_KEYS.has(key) && schema[key] !== undefined);
  return Object.fromEntries(keys.sort().map((key) => [key, mapValue(key, schema[key] as Schema)]));
}

function withFiles(schema: AnyObj): AnyObj {
  const { type, minLength, maxLength, ...rest } = schema as Record<string, unknown>;
  const types = [type].flat();
  if (!describesBytes(schema)) return types.includes('object') ? { ...schema, [FILE_KEYWORD]: false } : schema;
  return { ...rest, [FILE_KEYWORD]: { minLength, maxLength, isNullable: types.includes('null') } };
}

function avoidAjvFlaws(schema: AnyObj): AnyObj {
  // Ajv skips a property of this name, but not a pattern that matches it.
  if (Object.hasOwn((schema.properties ?? {}) as object, '__proto__')) {
    const pattern = { '^__proto__$': (schema.properties as Record<string, Schema>).__proto__ };
    schema.patternProperties = { ...schema.patternProperties, ...pattern } as AnyObj;
  }
  // Ajv copies its list of errors for each item that fails a `$ref`, which takes quadratic time. Under `not` it keeps none.
  if (JSON.stringify(schema.contains ?? null).includes('"$ref"')) {
    schema.contains = { not: { not: schema.contains as Schema } };
  }
  return schema;
}
