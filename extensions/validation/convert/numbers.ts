import type { Variant } from './shape.js';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d+))?(?:e([+-]?\d+))?$/i;
/** Room for any double written out in full. It bounds a `bigint` too, whose conversion takes more than linear time. */
const MAX_DIGITS = 1100;
/** A few characters such as `1e999` must not cost what a thousand digits do. */
const MAX_EXPONENT = 100;
const SAFE_RANGE = `from ${Number.MIN_SAFE_INTEGER} to ${Number.MAX_SAFE_INTEGER}`;

/** A decimal number as `digits` times ten to the `exponent`. The digits have no zero at either end. */
interface Decimal {
  readonly sign: string;
  readonly digits: string;
  readonly exponent: number;
}

/** The number that decimal text stands for, unless that would print as another integer than was written. */
export function readNumber(text: string, { types, isBigInt }: Variant): number | bigint | undefined {
  if (!types?.has('integer')) return undefined;
  const value = Number(text);
  if (!isBigInt && Number.isSafeInteger(value) && text === String(value)) return value;
  const written = parseDecimal(text);
  if (!written) return undefined;
  if (isBigInt) return toBigInt(written, text);
  if (!Number.isFinite(value)) return undefined;
  if (types.has('number')) {
    const isPlain = !Number.isInteger(value) || Number.isSafeInteger(value);
    // A number such as 6.02e23 is not meant to be exact, so it is enough that the digits written are kept.
    return isPlain || parseDecimal(String(value))!.digits === written.digits ? value : undefined;
  }
  const exact = toBigInt(written, text);
  const isKept = exact !== undefined && exact === BigInt(Math.trunc(value)) && String(exact) === String(value);
  // By way of the `bigint`, since an integer has no negative zero.
  return isKept ? Number(exact) : undefined;
}

/** Why `readNumber` gave nothing for decimal text, if the reason is its size. */
export function rangeProblem(text: string, { types, isBigInt }: Variant): string | undefined {
  if (!types?.has('integer') || !DECIMAL.test(text) || !(Math.abs(Number(text)) > Number.MAX_SAFE_INTEGER))
    return undefined;
  if (isBigInt)
    return `must be an integer of at most ${MAX_DIGITS} digits, with an exponent of at most ${MAX_EXPONENT}`;
  return types.has('number')
    ? `would be rounded: only integers ${SAFE_RANGE} are safe`
    : `must be a safe integer, ${SAFE_RANGE}`;
}

function parseDecimal(text: string): Decimal | undefined {
  const match = text.length <= MAX_DIGITS ? DECIMAL.exec(text) : null;
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = match;
  const all = whole + fraction;
  let end = all.length;
  while (all[end - 1] === '0') end--;
  const digits = all.slice(0, end).replace(/^0+/, '');
  return { sign, digits, exponent: digits === '' ? 0 : Number(exponent) + whole.length - end };
}

function toBigInt({ sign, digits, exponent }: Decimal, text: string): bigint | undefined {
  if (exponent < 0 || digits.length + exponent > text.length + MAX_EXPONENT) return undefined;
  return BigInt(`${sign}0${digits}${'0'.repeat(exponent)}`);
}
