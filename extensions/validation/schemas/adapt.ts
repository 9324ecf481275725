import type { AnyObj } from 'mortise/http';
import { describesBytes, FILE_KEYWORD } from '../bytes.js';
import { BITS, NUMERIC_TYPE, type NumericType } from './own-keywords.js';
import type { Schema } from './parts.js';
import type { Usage } from './usage.js';

/** A parameter is read from its text, so its 2 ** 53 is exact. In JSON that may be a larger integer, rounded. */
const LARGEST_INTEGER: Record<Usage, number | undefined> = {
  request: Number.MAX_SAFE_INTEGER,
  multipart: Number.MAX_SAFE_INTEGER,
  parameters: 2 ** 53,
  response: undefined,
};

/** Adapts one schema's own keywords to the values that are not JSON's, files and `bigint`s, and to Ajv's flaws. */
export function adapt(schema: AnyObj, usage: Usage): AnyObj {
  return avoidAjvFlaws(withBigints(usage === 'multipart' ? withFiles(schema) : schema, usage));
}

function withBigints(schema: AnyObj, usage: Usage): AnyObj {
  if (schema.format === 'int32' || schema.format === 'int64') schema[BITS] = schema.format === 'int32' ? 32 : 64;
  const types = [schema.type].flat() as string[];
  if (!types.includes('integer') && !types.includes('number')) return schema;
  const numeric: NumericType = { types, largest: LARGEST_INTEGER[usage] };
  return { ...schema, type: undefined, [NUMERIC_TYPE]: numeric };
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
