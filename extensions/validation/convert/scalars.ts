import { type Shape, typeOf, type Variant } from './shape.js';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Room for any double written out in full. */
const MAX_NUMBER_LENGTH = 1100;
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** What the text means under this shape, or `undefined` if it fits none of its alternatives. */
export function readScalar({ variants }: Shape, text: string): unknown {
  // Formats are not checked here, so a string with one is tried last: for an integer or a UUID, `7` is the integer.
  if (variants.some((variant) => !variant.hasFormat && allows(variant, text))) return text;
  for (const read of READERS) {
    for (const variant of variants) {
      const value = variant.types && read(text, variant.types);
      if (value !== undefined && allows(variant, value)) return value;
    }
  }
  return variants.some((variant) => allows(variant, text)) ? text : undefined;
}

/** Like `readScalar`, but a number outside an `enum` is still a number, so that the complaint is about the `enum`. */
export function convertScalar(shape: Shape, text: string): unknown {
  const value = readScalar(shape, text);
  if (value !== undefined) return value;
  const types = shape.variants.length === 1 ? shape.variants[0]!.types : undefined;
  return (types && readNumber(text, types)) ?? text;
}

export function allows({ types, values, patterns }: Variant, value: unknown): boolean {
  if (types && !types.has(typeOf(value))) return false;
  if (values && !values.includes(value)) return false;
  return typeof value !== 'string' || patterns.every((pattern) => pattern.test(value));
}

const READERS: ((text: string, types: ReadonlySet<string>) => unknown)[] = [
  readNumber,
  (text) => BOOLEANS.get(text),
  (text) => (text === '' || text === 'null' ? null : undefined),
];

function readNumber(text: string, types: ReadonlySet<string>): number | undefined {
  if (!types.has('integer') && !types.has('number')) return undefined;
  if (text.length > MAX_NUMBER_LENGTH || !DECIMAL.test(text)) return undefined;
  const value = Number(text);
  if (!Number.isFinite(value)) return undefined;
  const takesFractions = types.has('number');
  if (!Number.isInteger(value)) return takesFractions ? value : undefined;
  if (Number.isSafeInteger(value) && (takesFractions || text === String(value))) return value;

  const digits = significantDigits(text);
  if (digits === significantDigits(BigInt(value).toString())) return value;
  // A number such as 6.02e23 is not meant to be exact, so it is enough that the digits written are kept.
  return takesFractions && /e/i.test(text) && digits === significantDigits(String(value)) ? value : undefined;
}

function significantDigits(decimal: string): string {
  return /[1-9](?:\d*[1-9])?/.exec(decimal.replace(/e.*|\./gi, ''))?.[0] ?? '';
}
