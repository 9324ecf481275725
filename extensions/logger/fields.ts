import { inspect, types } from 'node:util';
import { describeError, joinArguments } from './text.js';

/** The arguments of `log`, as a structured logger takes them. */
export interface Entry {
  readonly fields: object;
  /** Absent if no argument is text, so that an error's message can stand in. */
  readonly message: string | undefined;
}

/** The logger writes these itself. Logged data, which may be a client's, must not pass for them. */
const RESERVED = new Set(['level', 'time', 'msg', 'pid', 'hostname']);

/** Makes fields of objects and errors, and a message of the rest. What is printed into a message cannot be redacted. */
export function entryOf(args: readonly unknown[]): Entry {
  const [first, ...rest] = args;
  // This is pino's own form of call. It knows more kinds of leading object than we do, such as Node's request.
  if (isObject(first) && !rest.some(isObject)) return { fields: first, message: messageOf(rest) };

  const fields = new Map<string, unknown>();
  const words: unknown[] = [];
  const lists: unknown[] = [];
  for (const [index, arg] of args.entries()) {
    try {
      const value = isError(arg) ? arg : asData(arg);
      if (isError(value) && !fields.has('err')) fields.set('err', value);
      else if (isError(value)) words.push(describeError(value));
      else if (Array.isArray(value)) lists.push(value);
      else if (!isObject(value) || printsItself(value)) words.push(value);
      else
        for (const [key, field] of fieldsOf(value)) fields.set(index > 0 && RESERVED.has(key) ? `_${key}` : key, field);
    } catch {
      words.push('(a value that cannot be read)');
    }
  }
  if (lists.length > 0) fields.set('args', lists);
  return { fields: Object.fromEntries(fields), message: isObject(first) ? messageOf(words) : joinArguments(words) };
}

function messageOf(words: readonly unknown[]): string | undefined {
  return words.length > 0 ? joinArguments(words) : undefined;
}

function fieldsOf(object: object): [string, unknown][] {
  return Object.entries(object).map(([key, value]: [string, unknown]) => {
    // JSON has no place for an error's message or stack, and only `err` has a serializer by default.
    if (isError(value)) return [key, key === 'err' ? value : describeError(value)];
    if (isPlain(object)) return [key, asCollection(value)];
    // An instance, such as a request, leads to its socket, its server and that server's keys.
    const data = asData(value);
    return [key, isObject(data) && !isPlain(data) ? inspect(data, { depth: -1 }) : data];
  });
}

/** What an object says its data is. */
function asData(value: unknown): unknown {
  if (!isObject(value) || ArrayBuffer.isView(value)) return value;
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' ? toJSON.call(value) : asCollection(value);
}

/** JSON would write each of these as `{}`. */
function asCollection(value: unknown): unknown {
  if (types.isSet(value)) return [...value];
  const hasPairs = types.isMap(value) || value instanceof URLSearchParams || isHeaders(value);
  return hasPairs ? Object.fromEntries(value as Iterable<[string, unknown]>) : value;
}

/** It goes by the tag, because reading the global `Headers` makes Node load all of `fetch`. */
function isHeaders(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Headers]';
}

/** Bytes and patterns have no fields, and a class that says how it is printed may do so to hide some. */
function printsItself(value: object): boolean {
  return ArrayBuffer.isView(value) || types.isRegExp(value) || inspect.custom in value;
}

function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
}

function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
