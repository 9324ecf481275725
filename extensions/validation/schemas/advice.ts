import type { AnyObj } from 'mortise/http';
import type { ValidationFault } from '../faults.js';
import type { Notes } from './own-keywords.js';
import { isComponentRef, isObject, partsOf, type Schema } from './parts.js';
import { toRegExp } from './pattern.js';

export const SAFE_RANGE = `from ${Number.MIN_SAFE_INTEGER} to ${Number.MAX_SAFE_INTEGER}`;

/** For each format that can fail, what it takes. */
const FORMATS = new Map([
  ['date', 'such as 2024-05-17'],
  ['time', 'with seconds and a time zone, such as 09:30:00Z or 09:30:00+02:00'],
  ['date-time', 'with seconds and a time zone, such as 2024-05-17T09:30:00Z or 2024-05-17T09:30:00+02:00'],
  ['iso-time', 'such as 09:30:00'],
  ['iso-date-time', 'such as 2024-05-17T09:30:00'],
  ['duration', 'such as P3DT4H30M'],
  ['uri', 'with a scheme, such as https://example.com/a%20b'],
  ['uri-reference', 'such as /a%20b?c=1'],
  ['uri-template', 'such as /users/{id}'],
  ['url', 'with a scheme and a public host, such as https://example.com/a'],
  ['email', 'such as name@example.com'],
  ['hostname', 'such as www.example.com'],
  ['ipv4', 'such as 192.0.2.1'],
  ['ipv6', 'such as 2001:db8::1'],
  ['regex', 'such as ^[a-z]+$'],
  ['uuid', 'such as 3f2b8c1e-7a4d-4e9b-b6c5-0d1e2f3a4b5c'],
  ['json-pointer', 'such as /tags/0'],
  ['json-pointer-uri-fragment', 'such as #/tags/0'],
  ['relative-json-pointer', 'such as 1/tags'],
  ['byte', 'in padded base64, such as aGk='],
  ['int32', `a whole number from ${-(2 ** 31)} to ${2 ** 31 - 1}`],
  ['int64', `a whole number from ${-(2n ** 63n)} to ${2n ** 63n - 1n}`],
]);

export function adviceForFormat(format: string): string {
  return FORMATS.has(format) ? `, ${FORMATS.get(format)}` : '';
}

/** A client that sends the example's `+02:00` unescaped would otherwise be told to send what it believes it sent. */
export function adviceForZone(value: unknown): string | undefined {
  const hasLostPlus = typeof value === 'string' && /:\d\d(?:\.\d{1,9})? \d\d:?\d\d$/.test(value);
  return hasLostPlus ? '. In a query or a form, + means a space, so write it as %2B' : undefined;
}

export function adviceForNumber(types: readonly string[], value: unknown): string {
  const example = types.includes('number') ? 'such as 42 or -1.5' : 'with no fraction, such as 42';
  return typeof value === 'string' ? `, in plain digits with no quotes or separators, ${example}` : `, ${example}`;
}

/** A body may be JSON, which has only the two. */
export function booleanSpellings(place: ValidationFault['in']): string {
  return place === 'body' ? 'true or false, in lower case' : 'true, false, 1, 0, on or off, in lower case';
}

/** Text counts too, since conversion leaves alone what it would have to round. */
export function isUnsafeInteger(value: unknown): boolean {
  const number = typeof value === 'string' && /^[+-]?\d+(?:\.0+)?(?:e\+?\d+)?$/i.test(value) ? Number(value) : value;
  return typeof number === 'number' && Math.abs(number) > Number.MAX_SAFE_INTEGER;
}

export function listValues(values: readonly unknown[]): string {
  return (values.length > 1 ? 'one of ' : '') + values.map((value) => JSON.stringify(value)).join(', ');
}

export function notesFor(schema: AnyObj, components: object): Notes | undefined {
  if (schema.pattern === undefined && !schema.anyOf && !schema.oneOf) return undefined;
  const { anyOf, oneOf } = schema as Record<string, Schema[] | undefined>;
  return {
    example: exampleOf(schema),
    anyOf: anyOf && listChoices(anyOf, components),
    oneOf: oneOf && listChoices(oneOf, components),
  };
}

/** Such as ` (Cat, string or null)`. It is empty if the branches have nothing as short as that to tell them apart. */
export function listChoices(branches: readonly Schema[], components: object): string {
  const names = [...new Set(branches.map((branch) => nameOf(branch, components)))];
  if (names.length < 2 || names.includes(undefined)) return '';
  return ` (${names.slice(0, -1).join(', ')} or ${names.at(-1)})`;
}

function nameOf(branch: Schema, components: object): string | undefined {
  if (!isObject(branch)) return undefined;
  const {
    type,
    format,
    required,
    enum: values,
  } = Object.assign({}, ...partsOf([branch], components).reverse()) as AnyObj;
  if ('const' in branch) return JSON.stringify(branch.const);
  if (Array.isArray(values)) return values.map((value) => JSON.stringify(value)).join(', ');
  const types = [type ?? 'object'].flat().join(', ');
  if (types !== 'object') return typeof format === 'string' ? format : types;
  if (isComponentRef(branch.$ref)) return branch.$ref.slice(branch.$ref.lastIndexOf('/') + 1);
  return Array.isArray(required) && required.length > 0 ? `object with ${required.join(' and ')}` : (type as string);
}

function exampleOf({ pattern, example, examples = [] }: AnyObj): string | undefined {
  if (typeof pattern !== 'string') return undefined;
  const fitting = ([example, examples].flat() as unknown[]).find(
    (one) => typeof one === 'string' && toRegExp(pattern).test(one),
  );
  return JSON.stringify(fitting);
}
