import type { Conversion } from './conversion.js';
import { rangeProblem, readNumber } from './numbers.js';
import { type Shape, typeOf, type Variant } from './shape.js';

const BOOLEANS = new Map<unknown, boolean>([
  ...['true', '1', 'on'].map((text) => [text, true] as const),
  ...['false', '0', 'off'].map((text) => [text, false] as const),
]);
/** What a browser's `time` and `datetime-local` inputs send, by the formats that lack only the seconds. */
const WITHOUT_SECONDS = new Map([
  ['iso-time', /^\d\d:\d\d$/],
  ['iso-date-time', /^\d{4}-\d\d-\d\dT\d\d:\d\d$/],
]);

/** What the text means under this shape, or `undefined` if it fits none of its alternatives. */
export function readScalar({ variants }: Shape, text: string): unknown {
  // Formats are not checked here, so a string with one is tried last: for an integer or a UUID, `7` is the integer.
  if (variants.some((variant) => !variant.format && !variant.isBigInt && allows(variant, text))) return text;
  for (const read of READERS) {
    for (const variant of variants) {
      const value = variant.types && read(text, variant);
      if (value !== undefined && allows(variant, value)) return value;
    }
  }
  return variants.some((variant) => allows(variant, text)) ? text : undefined;
}

/** Like `readScalar`, but a number outside an `enum` is still a number, so that the complaint is about the `enum`. */
export function convertScalar(shape: Shape, text: string, conversion: Conversion): unknown {
  const value = readScalar(shape, text);
  if (value !== undefined) return value;
  for (const variant of shape.variants) {
    const number = readNumber(text, variant);
    if (number !== undefined) return shape.variants.length === 1 ? number : text;
  }
  const problem = shape.variants.map((variant) => rangeProblem(text, variant)).find(Boolean);
  if (problem) conversion.refuse(problem);
  return text;
}

/** JSON's `0` and `1`, where the schema wants a boolean and has no place for the number. */
export function convertBit({ variants }: Shape, bit: 0 | 1): unknown {
  const fits = (value: unknown): boolean => variants.some((variant) => allows(variant, value));
  return !fits(bit) && fits(bit === 1) ? bit === 1 : bit;
}

/** An unticked checkbox sends nothing, so forms pair it with a hidden field of its name, before or after it. */
export function isTickedPair(values: unknown[]): boolean {
  const [first, second] = values.map((value) => (value === '' ? false : BOOLEANS.get(value)));
  return values.length === 2 && first !== undefined && second === !first;
}

export function allows({ types, values, patterns }: Variant, value: unknown): boolean {
  if (types && !types.has(typeOf(value))) return false;
  if (values && !values.includes(typeof value === 'bigint' ? Number(value) : value)) return false;
  return typeof value !== 'string' || patterns.every((pattern) => pattern.test(value));
}

const READERS: ((text: string, variant: Variant) => unknown)[] = [
  readNumber,
  (text) => BOOLEANS.get(text),
  (text) => (text === '' || text === 'null' ? null : undefined),
  (text, { format = '' }) => (WITHOUT_SECONDS.get(format)?.test(text) ? `${text}:00` : undefined),
];
