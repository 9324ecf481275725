import type { Contract } from './contract.js';
import { stringify } from './json.js';

type Values = Readonly<Record<string, unknown>>;

/** A parameter and the text after it, as the router reads them. */
const PARAMETER = /:([\p{ID_Continue}$-]+)(:?[^:]*)/gu;

const isNested = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(value instanceof Blob) && !('toJSON' in value);

const textOf = (value: unknown): string =>
  value === null ? '' : String((value as { toJSON?(): unknown }).toJSON?.() ?? value);

/** Also escapes the delimiters that `encodeURIComponent` leaves, since a path may separate parameters with them. */
const escape = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);

/** OpenAPI's `simple` style, which paths and headers use: `1,2` for a list, `R,1,G,2` for an object. */
function simple(value: unknown, encode: (text: string) => string): string {
  const items = Array.isArray(value) ? value : isNested(value) ? entriesOf(value).flat() : [value];
  return items.map((item) => encode(textOf(item))).join();
}

const entriesOf = (values: object = {}): [string, unknown][] =>
  Object.entries(values).filter(([, value]) => value !== undefined);

/** Fills in a contract's path. */
export function pathOf({ path }: Contract, params: Values = {}): string {
  const fill = (name: string, isRest?: boolean): string => {
    const text = params[name] === undefined ? '' : simple(params[name] ?? 'null', escape);
    const filled = isRest ? text.replaceAll('%2F', '/') : text;
    // A URL drops the segments `.` and `..`, however they are escaped, so the call would reach another route.
    if (params[name] === undefined || !(filled || isRest) || /(^|\/)\.\.?(\/|$)/.test(filled)) {
      throw new TypeError(`The parameter "${name}" of ${path} must not be missing, empty, "." or "..".`);
    }
    return filled;
  };
  return path
    .split('/')
    .filter(Boolean)
    .map((segment) => {
      if (segment === ':*') return fill('*');
      if (segment[0] === '*') return fill(segment.slice(1) || '*', true);
      if (segment[0] !== ':') return encodeURI(segment).replace(/[?#]/g, escape);
      return segment.replace(PARAMETER, (_, name: string, text: string) => fill(name) + text);
    })
    .join('/');
}

/** Writes a query or a form: `ids=1&ids=2`, `address[city]=x` and `items[0][sku]=p`. */
export function fieldsOf<Form extends URLSearchParams | FormData>(form: Form, values: unknown): Form {
  const add = (key: string, value: unknown, isItem?: boolean): void => {
    if (!isNested(value)) return form.append(key, (value instanceof Blob ? value : textOf(value)) as string);
    const isList = Array.isArray(value);
    // A list in a list is numbered, or with one item it would read as that item.
    const isFlatList = isList && !isItem && !value.some(isNested);
    for (const [name, item] of entriesOf(value)) add(isFlatList ? key : `${key}[${name}]`, item, isList);
  };
  for (const [name, value] of entriesOf(values as object)) add(name, value);
  return form;
}

export function setHeaders(headers: Headers, values: Values | undefined): void {
  for (const [name, value] of entriesOf(values)) headers.set(name, simple(value, String));
}

/** Encodes a body, and sets its `Content-Type` where `fetch` would not. */
export function bodyOf(contract: Contract, body: unknown, headers: Headers): RequestInit['body'] {
  if (body === undefined) return undefined;
  const { mediaType = 'application/json' } = contract;
  const { bytes } = (contract.body ?? {}) as { bytes?: string };
  if (bytes) {
    // With a range such as `image/*`, the type is the blob's own, or else the caller's header.
    const type = bytes.includes('*') ? (body as Partial<Blob>).type : bytes;
    if (type) headers.set('content-type', type);
    return body as Blob;
  }
  if (mediaType === 'multipart/form-data') {
    // Only `fetch` knows the boundary.
    headers.delete('content-type');
    return fieldsOf(new FormData(), body);
  }
  headers.set('content-type', mediaType);
  return mediaType.endsWith('json') ? stringify(body) : fieldsOf(new URLSearchParams(), body);
}
