import type { Conversion } from './conversion.js';
import { type Fields, isFields, setOwn } from './fields.js';
import { allows } from './scalars.js';
import { propertyShape, type Shape, takes, type Variant } from './shape.js';
import { listVariantFor, variantFor } from './variants.js';

/** The formats that the validator checks, less those that empty text satisfies, such as `uri-reference`. */
const NEVER_BLANK = new Set([
  ...['date', 'time', 'date-time', 'iso-time', 'iso-date-time', 'duration', 'uri', 'url', 'email', 'hostname'],
  ...['ipv4', 'ipv6', 'uuid', 'json-pointer-uri-fragment', 'relative-json-pointer'],
]);

/**
 * A browser sends a control that was left blank as empty text. That stays where the schema allows it, is `null` where
 * it allows that, and otherwise goes. So does a list or an object of a form that held nothing else. Gives what is left.
 */
export function withoutBlanks(shape: Shape, value: unknown, conversion: Conversion): unknown {
  if (value === '') return readBlank(shape);
  if (typeof value !== 'object' || conversion.isTooDeep) return value;
  const marks = conversion.blanks.length;
  const isEmptied = Array.isArray(value)
    ? dropItems(shape, value, conversion)
    : isFields(value) && dropProperties(shape, value, conversion);
  if (!isEmptied || conversion.source === 'json') return value;
  conversion.blanks.length = marks;
  return undefined;
}

function readBlank({ variants }: Shape): unknown {
  if (variants.some(allowsBlank)) return '';
  if (variants.some((variant) => allows(variant, null))) return null;
  // One value stands for a list of one.
  const isItem = ({ types, items }: Variant): boolean =>
    !!types?.has('array') && (items?.variants.some(allowsBlank) ?? true);
  return variants.some(isItem) ? '' : undefined;
}

function allowsBlank(variant: Variant): boolean {
  return allows(variant, '') && variant.minLength === 0 && !variant.isBytes && !NEVER_BLANK.has(variant.format ?? '');
}

/** Tells whether that took the last item. */
function dropItems(shape: Shape, items: unknown[], conversion: Conversion): boolean {
  const variant = takes(shape, 'array') ? listVariantFor(shape, items) : undefined;
  // In a tuple, the later items would move to other places.
  if (!variant?.items || variant.prefixItems.length > 0 || items.length === 0) return false;
  let kept = 0;
  for (const item of items) {
    conversion.path.push(kept);
    const left = withoutBlanks(variant.items, item, conversion);
    conversion.path.pop();
    if (left !== undefined) items[kept++] = left;
  }
  items.length = kept;
  return kept === 0;
}

/** Tells whether that took the last property. */
function dropProperties(shape: Shape, fields: Fields, conversion: Conversion): boolean {
  const variant = variantFor(shape, fields);
  const keys = Object.keys(fields);
  if (!variant || keys.length === 0) return false;
  for (const key of keys) {
    const property = propertyShape(variant, key);
    if (!property) continue;
    conversion.path.push(key);
    const left = withoutBlanks(property, fields[key], conversion);
    if (left === undefined) dropBlank(fields, key, variant.required.has(key), conversion);
    else setOwn(fields, key, left);
    conversion.path.pop();
  }
  return keys.every((key) => !Object.hasOwn(fields, key));
}

/** Removes the value at hand. */
export function dropBlank(fields: Fields, key: string, isRequired: boolean, conversion: Conversion): void {
  delete fields[key];
  if (isRequired) conversion.blanks.push(conversion.pointer);
}
