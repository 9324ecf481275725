import type { FuncKeywordDefinition, JSONType } from 'ajv';
import type { DataValidateFunction } from 'ajv/dist/types/index.js';
import { listValues } from './advice.js';
import { type ByteLimits, FILE_KEYWORD, sizeProblem } from '../bytes.js';

type Keyword = FuncKeywordDefinition & { keyword: string };
/** Says what is wrong with a value, if anything is. */
type Rule<Value> = (value: Value) => string | undefined;

/**
 * The keyword for uploads, and those that replace Ajv's own. Its `uniqueItems` compares every pair, its `multipleOf`
 * refuses 19.99 for 0.01, and its comparison of objects calls a `valueOf` that the client sent.
 */
export const KEYWORDS: readonly Keyword[] = [
  keyword('const', (allowed: unknown) => among([allowed])),
  keyword('enum', among),
  keyword('uniqueItems', (isOn: boolean) => (isOn ? findRepeat : () => undefined), 'array'),
  keyword('multipleOf', multipleOf),
  keyword(FILE_KEYWORD, file),
];

function keyword<Setting, Value>(name: string, ruleFor: (setting: Setting) => Rule<Value>, type?: JSONType): Keyword {
  const compile = (setting: Setting): DataValidateFunction => {
    const rule = ruleFor(setting);
    const validate: DataValidateFunction = (value: Value) => {
      const message = rule(value);
      if (message !== undefined) validate.errors = [{ keyword: name, message, params: {} }];
      return message === undefined;
    };
    return validate;
  };
  // Ajv runs the keywords of any type in the order that they were added, and these are cheaper than a union's branches.
  return { keyword: name, compile, ...(type ? { type } : { before: 'not' }) };
}

function among(allowed: unknown[]): Rule<unknown> {
  const scalars = new Set(allowed.filter((value) => !isComposite(value)));
  const composites = new Set(allowed.filter(isComposite).map(canonical));
  const message = allowed.length === 0 ? 'is not allowed' : `must be ${listValues(allowed)}`;
  return (value) => {
    const isAllowed = isComposite(value)
      ? composites.size > 0 && composites.has(canonical(value))
      : scalars.has(plain(value));
    return isAllowed ? undefined : message;
  };
}

function findRepeat(items: unknown[]): string | undefined {
  if (items.length < 2) return undefined;
  const scalars = new Map<unknown, number>();
  const composites = new Map<unknown, number>();
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    const seen = isComposite(item) ? composites : scalars;
    const key = seen === composites ? canonical(item) : plain(item);
    const first = seen.get(key);
    if (first !== undefined) return `must not repeat an item, but items ${first} and ${index} are equal`;
    seen.set(key, index);
  }
  return undefined;
}

function isComposite(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !(value instanceof Blob);
}

/** A `bigint` becomes the number that equals it, if there is one. */
function plain(value: unknown): unknown {
  // eslint-disable-next-line eqeqeq -- Only `==` compares the two types, and it does so exactly.
  return typeof value === 'bigint' && (Number(value) as unknown) == value ? Number(value) : value;
}

/** Text that is the same for two values exactly when JSON Schema calls them equal. */
function canonical(value: unknown): string {
  if (typeof value === 'bigint') return plain(value) === value ? `${value}n` : canonical(Number(value));
  if (!isComposite(value)) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`).join()}}`;
}

function multipleOf(step: number): Rule<unknown> {
  const message = `must be a multiple of ${step}`;
  const [stepDigits, stepExponent] = asDecimal(step);
  return (value) => {
    if (typeof value !== 'bigint' && !Number.isFinite(value)) return undefined;
    if (Number.isSafeInteger(value) && Number.isSafeInteger(step)) return Number(value) % step ? message : undefined;
    const [digits, exponent] = typeof value === 'bigint' ? [value, 0] : asDecimal(value as number);
    const scale = 10n ** BigInt(Math.abs(exponent - stepExponent));
    const remainder = exponent >= stepExponent ? (digits * scale) % stepDigits : digits % (stepDigits * scale);
    return remainder === 0n ? undefined : message;
  };
}

/** The number as it was written: 19.99 is 1999 times ten to the -2. */
function asDecimal(value: number): [digits: bigint, exponent: number] {
  const [mantissa = '', exponent] = value.toExponential().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

function file(setting: (ByteLimits & { isNullable: boolean }) | false): Rule<unknown> {
  if (!setting) return (value) => (value instanceof Blob ? 'must not be a file' : undefined);
  return (value) => {
    if (value instanceof Blob) return sizeProblem(value.size, setting);
    return value === null && setting.isNullable ? undefined : 'must be a file';
  };
}
