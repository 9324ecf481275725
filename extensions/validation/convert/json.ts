import type { Conversion } from './conversion.js';
import { type Fields, getOwn } from './fields.js';
import { replaceMembers } from './members.js';
import { rangeProblem, readNumber } from './numbers.js';
import type { Shape } from './shape.js';
import { listVariantFor, needsList } from './variants.js';

/** Where a number may stand: a negative zero, an exponent, or more digits than a double is sure to keep. */
const SUSPECT = /(?:^|[:,[])\s*(?:-0(?!\.0*[1-9])|-?(?:[\d.]{16}|[\d.]+[eE]))/;
/** An escape, a quote or a number. A pattern for a whole string would overflow the stack on a long one. */
const TOKEN = /\\.|"|-?\d[\d.eE+-]*/g;
const PLAIN_INTEGER = /^-?\d+$/;

/**
 * Parses valid JSON again, with each number that `JSON.parse` may have turned into another integer kept as its text.
 * Gives `undefined` if there is none, which for most texts one search shows. Node.js 20 gives a reviver no source text.
 */
export function parseAsWritten(text: string): unknown {
  if (!SUSPECT.test(text)) return undefined;
  let isInString = false;
  const quoted = text.replace(TOKEN, (token) => {
    if (token === '"') isInString = !isInString;
    return token === '"' || isInString || isPlain(token) ? token : `"${token}"`;
  });
  return quoted.length === text.length ? undefined : JSON.parse(quoted);
}

/** Parses the JSON in a parameter or a field. Text that is not JSON is left for the validator to refuse. */
export function parseJsonText(shape: Shape, text: string, conversion: Conversion): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (needsJson(shape)) conversion.refuse(`is not valid JSON: ${(error as Error).message}`);
    return text;
  }
  const { jsonDepth } = conversion.limits;
  if (!nestsDeeper(value, jsonDepth)) return settleIntegers(shape, value, parseAsWritten(text), conversion);
  conversion.refuse(`must not nest arrays and objects more than ${jsonDepth} deep`);
  return text;
}

/**
 * Makes each integer of a parsed JSON value the one that was sent, in place, or refuses it. `written` is the same part
 * of what `parseAsWritten` gave.
 */
export function settleIntegers(shape: Shape, value: unknown, written: unknown, conversion: Conversion): unknown {
  if (typeof value !== 'number' && typeof value !== 'object') return value;
  // With `coerceBody`, one value becomes a list of one.
  const own = (needsList(shape, value) && listVariantFor(shape, [value])?.items) || shape;
  if (typeof value === 'number') return settleNumber(own, value, written, conversion);
  return replaceMembers(own, value, conversion, (inner, member, key) => {
    const source = typeof written === 'object' && written !== null ? getOwn(written as Fields, String(key)) : undefined;
    return settleIntegers(inner, member, source, conversion);
  });
}

function settleNumber({ variants }: Shape, value: number, written: unknown, conversion: Conversion): unknown {
  const numeric = variants.filter(({ types }) => types?.has('integer'));
  if (typeof written !== 'string' || Number(written) !== value) {
    // Without its text, as when middleware parsed the body, only a safe integer is known to be the one that was sent.
    return numeric[0]?.isBigInt && Number.isSafeInteger(value) ? BigInt(value) : value;
  }
  for (const variant of numeric) {
    // A fraction or an exponent shows that the sender had a floating-point number too.
    if (variant.types!.has('number') && !variant.isBigInt && !PLAIN_INTEGER.test(written)) return value;
    const number = readNumber(written, variant);
    if (number !== undefined) return number;
  }
  if (numeric[0]) conversion.refuse(rangeProblem(written, numeric[0]) ?? 'must be integer');
  return value;
}

/** Whether a number is a fraction, or a safe integer as JavaScript prints it. */
function isPlain(literal: string): boolean {
  const value = Number(literal);
  return Number.isSafeInteger(value) ? String(value) === literal : Number.isFinite(value) && !Number.isInteger(value);
}

/** A string may come without its quotes. */
function needsJson({ variants }: Shape): boolean {
  return variants.every(({ types }) => types !== undefined && !types.has('string'));
}

function nestsDeeper(root: unknown, limit: number): boolean {
  const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;
  let level = [root].filter(isNested);
  for (let depth = 0; depth < limit && level.length > 0; depth++) {
    level = level.flatMap((value) => Object.values(value).filter(isNested));
  }
  return level.length > 0;
}
