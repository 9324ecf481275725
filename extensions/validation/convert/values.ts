import type { Conversion } from './conversion.js';
import { type Fields, getOwn, isFields, setOwn } from './fields.js';
import { parseJsonText, settleIntegers } from './json.js';
import { convertBit, convertScalar, isTickedPair, readScalar } from './scalars.js';
import { itemShape, propertyShape, type Shape, takes, type Variant } from './shape.js';
import { listVariantFor, needsList, variantFor } from './variants.js';

/** Converts the value of a parameter or property, where one value may stand for an array of one. */
export function convertField(shape: Shape, value: unknown, conversion: Conversion): unknown {
  const isForm = conversion.source === 'form';
  if (isForm && Array.isArray(value) && takes(shape, 'boolean') && !takes(shape, 'array') && isTickedPair(value)) {
    return true;
  }
  if (!needsList(shape, value)) return convertValue(shape, value, conversion);
  if (isForm && typeof value === 'string' && value.trimStart().startsWith('[') && hasNestedItems(shape)) {
    return parseJsonText(shape, value, conversion);
  }
  return convertValue(shape, [value], conversion);
}

/** Converts text, and what arrays and objects hold, in place. What does not fit is left for the validator to refuse. */
export function convertValue(shape: Shape, value: unknown, conversion: Conversion): unknown {
  if (typeof value === 'string') {
    const isJson = conversion.source === 'form' && value.trimStart().startsWith('{') && takes(shape, 'object');
    const convert = isJson && readScalar(shape, value) === undefined ? parseJsonText : convertScalar;
    return convert(shape, value, conversion);
  }
  if (value === 0 || value === 1) return convertBit(shape, value);
  if (conversion.isTooDeep) return value;
  if (Array.isArray(value)) convertItems(shape, value, conversion);
  else if (isFields(value)) convertProperties(shape, value, conversion);
  return value;
}

/** A handler may change what it gets, so each request has its own copy. */
export function setDefault(fields: Fields, key: string, shape: Shape, conversion: Conversion): void {
  const value = shape.default;
  if (value === undefined || getOwn(fields, key) !== undefined) return;
  conversion.path.push(key);
  setOwn(
    fields,
    key,
    settleIntegers(shape, typeof value === 'object' ? structuredClone(value) : value, undefined, conversion),
  );
  conversion.path.pop();
}

/** A required property gets no default: leaving it out is the client's mistake. */
export function setDefaults(variant: Variant, fields: Fields, conversion: Conversion): void {
  for (const [key, shape] of variant.properties)
    if (!variant.required.has(key)) setDefault(fields, key, shape, conversion);
}

function convertProperties(shape: Shape, fields: Fields, conversion: Conversion): void {
  const variant = variantFor(shape, fields);
  if (!variant) return;
  for (const key of Object.keys(fields)) {
    const property = propertyShape(variant, key);
    if (!property) continue;
    conversion.path.push(key);
    setOwn(fields, key, convertField(property, fields[key], conversion));
    conversion.path.pop();
  }
  setDefaults(variant, fields, conversion);
}

function convertItems(shape: Shape, items: unknown[], conversion: Conversion): void {
  const variant = listVariantFor(shape, items);
  if (!variant) return;
  for (let index = 0; index < items.length; index++) {
    const item = itemShape(variant, index);
    if (!item) continue;
    conversion.path.push(index);
    items[index] = convertValue(item, items[index], conversion);
    conversion.path.pop();
  }
}

function hasNestedItems({ variants }: Shape): boolean {
  return variants.some(({ items }) => takes(items, 'object') || takes(items, 'array'));
}
