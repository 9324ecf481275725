import { isObject, type Json } from './json.js';
import { unicodePattern } from './unicode-pattern.js';

export const SHAPING_KEYWORDS = ['$ref', 'oneOf', 'anyOf', 'allOf'];

const BOUNDS = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const;

export function isOlderDialect(uri: unknown): boolean {
  return typeof uri === 'string' && /^https?:\/\/json-schema\.org\/(draft-0\d|draft\/2019-09)\/schema#?$/.test(uri);
}

/** Spells one schema's own keywords as 2020-12 does, where OpenAPI 3.0 or an older draft differs. `withNull` does the rest. */
export function respelled(written: Json): Json {
  const schema = { ...written };
  if (isOlderDialect(schema.$schema)) delete schema.$schema;
  for (const [exclusive, inclusive] of BOUNDS) {
    if (typeof schema[exclusive] !== 'boolean') continue;
    if (schema[exclusive] && schema[inclusive] !== undefined) {
      schema[exclusive] = schema[inclusive];
      delete schema[inclusive];
    } else {
      delete schema[exclusive];
    }
  }
  // `items: [Post]` is more likely meant as an array of posts than as a tuple, so it is left to be refused.
  const isTuple = Array.isArray(schema.items) && (schema.items.length > 1 || 'additionalItems' in schema);
  if (isTuple && schema.prefixItems === undefined) {
    [schema.prefixItems, schema.items] = [schema.items, schema.additionalItems];
    delete schema.additionalItems;
  }
  if (typeof schema.pattern === 'string') schema.pattern = unicodePattern(schema.pattern);
  if (isObject(schema.patternProperties)) {
    const entries = Object.entries(schema.patternProperties);
    schema.patternProperties = Object.fromEntries(entries.map(([key, value]) => [unicodePattern(key), value]));
  }
  return schema;
}

/** Spells OpenAPI 3.0's `nullable` as JSON Schema does. */
export function withNull(schema: Json): Json {
  if (typeof schema.nullable !== 'boolean') return schema;
  const { nullable, ...rest } = schema;
  if (!nullable) return rest;
  const shaping = Object.entries(rest).filter(([keyword]) => [...SHAPING_KEYWORDS, 'const'].includes(keyword));
  if (rest.type !== undefined) rest.type = [...new Set([rest.type, 'null'].flat())];
  if (Array.isArray(rest.enum)) rest.enum = [...new Set([...(rest.enum as unknown[]), null])];
  if (shaping.length === 0) return rest;
  // A discriminator stays beside the branches that it chooses among.
  if (rest.discriminator !== undefined) shaping.push(['discriminator', rest.discriminator]);
  for (const [keyword] of shaping) delete rest[keyword];
  return { ...rest, anyOf: [Object.fromEntries(shaping), { type: 'null' }] };
}
