import { addOwn, type Fields, getOwn, isFields, setOwn, takeOwn } from './fields.js';
import { readScalar } from './scalars.js';
import { propertyShape, type Shape, takes } from './shape.js';
import { convertField, parseJson } from './values.js';

/** How a parameter, or a field of a form, is written. */
export interface Serialization {
  readonly name: string;
  readonly shape: Shape;
  /** One of OpenAPI's styles, or `json`. */
  readonly style: string;
  readonly explode: boolean;
  /** The names of the other parameters or fields, which an exploded object must not take as its properties. */
  readonly declared: ReadonlySet<string>;
}

/** Splits a list at its commas, where `String.split` would be wrong. */
export type CommaSplitter = (text: string) => string[];

/** Converts one named value in place. If it is absent, it stays so. */
export type FieldReader = (fields: Fields, splitCommas?: CommaSplitter) => void;

const DELIMITERS: Record<string, string> = { spaceDelimited: ' ', pipeDelimited: '|' };
const BRACKETS = /^(?:\[[^[\]]*\]){1,32}$/;
const splitPlainly: CommaSplitter = (text) => text.split(',');

export function compileField(serialization: Serialization): FieldReader {
  const { name, shape, style, explode } = serialization;
  if (style === 'json') {
    return (fields) => {
      const value = getOwn(fields, name);
      if (typeof value === 'string') setOwn(fields, name, parseJson(value));
    };
  }

  const isObject = takes(shape, 'object');
  const isCompound = isObject || takes(shape, 'array');
  const isPositional = style === 'simple' || style === 'label' || style === 'matrix';
  const isDelimited = isCompound && (isPositional || (!explode && style !== 'deepObject'));
  return (fields, splitCommas = splitPlainly) => {
    let value = getOwn(fields, name);
    if (isObject && explode && style === 'form') value = gatherProperties(fields, serialization) ?? value;
    if (isCompound && !isPositional) value ??= gatherBrackets(fields, serialization);
    if (value === undefined) return;

    if (typeof value === 'string') {
      const text = withoutPrefix(value, serialization);
      if (text === undefined) return;
      value = isDelimited ? readDelimited(text, serialization, splitCommas) : text;
    } else if (isDelimited && Array.isArray(value)) {
      value = value.flatMap((item: unknown) =>
        typeof item === 'string' ? split(item, serialization, splitPlainly) : [item],
      );
    }
    setOwn(fields, name, convertField(shape, value, 'form'));
  };
}

/** Without the `.` of a label or the `;name=` of a matrix. `undefined` if that is missing. */
function withoutPrefix(text: string, { name, shape, style, explode }: Serialization): string | undefined {
  if (style === 'label') return text.startsWith('.') ? text.slice(1) : undefined;
  if (style !== 'matrix') return text;
  if (explode && takes(shape, 'object')) return text.startsWith(';') ? text.slice(1) : undefined;
  if (text === `;${name}`) return '';
  return text.startsWith(`;${name}=`) ? text.slice(name.length + 2) : undefined;
}

function readDelimited(text: string, serialization: Serialization, splitCommas: CommaSplitter): unknown {
  const { shape, explode } = serialization;
  const pieces = split(text, serialization, splitCommas);
  if (pieces.length <= 1 && readScalar(shape, text) !== undefined) return text;
  if (takes(shape, 'array')) return pieces;
  return (explode ? fromAssignments(pieces) : fromAlternating(pieces)) ?? text;
}

function split(text: string, { name, shape, style, explode }: Serialization, splitCommas: CommaSplitter): string[] {
  if (text === '') return [];
  if (explode && style === 'label') return text.split('.');
  if (explode && style === 'matrix') return text.split(takes(shape, 'object') ? ';' : `;${name}=`);
  const delimiter = DELIMITERS[style];
  return delimiter === undefined ? splitCommas(text) : text.split(delimiter);
}

/** `R=1`, `G=2` */
function fromAssignments(pieces: string[]): Fields | undefined {
  const object: Fields = {};
  for (const piece of pieces) {
    const equals = piece.indexOf('=');
    if (equals < 0) return undefined;
    addOwn(object, piece.slice(0, equals), piece.slice(equals + 1));
  }
  return object;
}

/** `R`, `1`, `G`, `2` */
function fromAlternating(pieces: string[]): Fields | undefined {
  if (pieces.length % 2 !== 0) return undefined;
  const object: Fields = {};
  for (let at = 0; at < pieces.length; at += 2) addOwn(object, pieces[at]!, pieces[at + 1]);
  return object;
}

/** `R=1&G=2`: the keys that the object describes, or all spare ones if it describes none. */
function gatherProperties(fields: Fields, { name, shape, declared }: Serialization): Fields | undefined {
  const objects = shape.variants.filter(({ types }) => types?.has('object'));
  const isNamed = (key: string): boolean => objects.some(({ properties }) => properties.has(key));
  if (Object.hasOwn(fields, name) && !isNamed(name)) return undefined;

  let object: Fields | undefined;
  for (const key of Object.keys(fields)) {
    const bracket = key.indexOf('[');
    const owner = bracket < 0 ? key : key.slice(0, bracket);
    const isSpare = key === name || !(declared.has(key) || declared.has(owner));
    if (isSpare && objects.some((variant) => variant.properties.size === 0 || propertyShape(variant, key))) {
      setOwn((object ??= {}), key, takeOwn(fields, key));
    }
  }
  return object;
}

/** `color[R]=1`, to any depth, and the `ids[]=1` and `ids[0]=1` that many clients write for arrays. */
function gatherBrackets(fields: Fields, { name, declared }: Serialization): unknown {
  const holder: Fields = {};
  for (const key of Object.keys(fields)) {
    if (!key.startsWith(name) || declared.has(key) || !BRACKETS.test(key.slice(name.length))) continue;
    const path = [name, ...key.slice(name.length + 1, -1).split('][')];
    const isList = path.at(-1) === '';
    if (isList) path.pop();
    const value = takeOwn(fields, key);
    insert(holder, path, isList ? [value].flat() : value);
  }
  return getOwn(holder, name);
}

/** Where `a[b]=1` meets `a[b][c]=2`, both are kept, in an array that the validator can refuse. */
function insert(object: Fields, [key, ...rest]: string[], value: unknown): void {
  if (rest.length === 0) return addOwn(object, key!, value);
  const earlier = getOwn(object, key!);
  const child = isFields(earlier) ? earlier : {};
  if (child !== earlier) addOwn(object, key!, child);
  insert(child, rest, value);
}
