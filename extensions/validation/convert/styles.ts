import { dropBlank, withoutBlanks } from './blanks.js';
import type { Conversion } from './conversion.js';
import { addOwn, type Fields, getOwn, setOwn, takeOwn } from './fields.js';
import { parseJsonText } from './json.js';
import { gatherNested, ownerOf } from './nested-keys.js';
import { readScalar } from './scalars.js';
import { describesKey, type Shape, takes } from './shape.js';
import { convertField } from './values.js';

/** How a parameter, or a field of a form, is written. */
export interface Serialization {
  readonly name: string;
  readonly shape: Shape;
  /** One of OpenAPI's styles, or `json`. */
  readonly style: string;
  readonly explode: boolean;
  readonly isRequired: boolean;
  /** The names of the other parameters or fields, which an exploded object must not take as its properties. */
  readonly declared: ReadonlySet<string>;
}

/** Splits a list at its commas, where `String.split` would be wrong. */
export type CommaSplitter = (text: string) => string[];

/** Converts one named value in place. If it is absent, it stays so. */
export type FieldReader = (fields: Fields, conversion: Conversion, splitCommas?: CommaSplitter) => void;

type Read = (fields: Fields, conversion: Conversion, splitCommas: CommaSplitter) => void;

const DELIMITERS: Record<string, string> = { spaceDelimited: ' ', pipeDelimited: '|' };
const splitPlainly: CommaSplitter = (text) => text.split(',');

export function compileField(serialization: Serialization): FieldReader {
  const { name } = serialization;
  const read = serialization.style === 'json' ? compileJson(serialization) : compileStyled(serialization);
  return (fields, conversion, splitCommas = splitPlainly) => {
    conversion.path.push(name);
    read(fields, conversion, splitCommas);
    conversion.path.pop();
  };
}

function compileJson({ name, shape, isRequired }: Serialization): Read {
  return (fields, conversion) => {
    const sent = getOwn(fields, name);
    if (typeof sent !== 'string') return;
    const value = sent === '' ? withoutBlanks(shape, sent, conversion) : parseJsonText(shape, sent, conversion);
    if (value === undefined || (value === '' && !takes(shape, 'string')))
      dropBlank(fields, name, isRequired, conversion);
    else setOwn(fields, name, value);
  };
}

function compileStyled(serialization: Serialization): Read {
  const { name, shape, style, explode, declared, isRequired } = serialization;
  const isObject = takes(shape, 'object');
  const isPositional = style === 'simple' || style === 'label' || style === 'matrix';
  const isNested = isCompound(shape) && !isPositional;
  const isDelimited = isCompound(shape) && (isPositional || (!explode && style !== 'deepObject'));
  return (fields, conversion, splitCommas) => {
    if (isObject && explode && style === 'form') gatherProperties(fields, serialization, conversion);
    if (isNested) gatherNested(fields, name, shape, declared, conversion);
    let value = getOwn(fields, name);
    if (value === undefined) return;
    if (typeof value === 'string') {
      value = withoutPrefix(value, serialization);
      if (value === undefined) return;
    }

    // In a delimited style, empty text is how an empty list is written.
    if (value !== '' || !isDelimited) value = withoutBlanks(shape, value, conversion);
    if (value === undefined) return dropBlank(fields, name, isRequired, conversion);
    if (isDelimited && typeof value === 'string') {
      value = readDelimited(value, serialization, splitCommas);
    } else if (isDelimited && Array.isArray(value)) {
      value = value.flatMap((item: unknown) =>
        typeof item === 'string' ? split(item, serialization, splitPlainly) : [item],
      );
    }
    setOwn(fields, name, convertField(shape, value, conversion));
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

/** Moves `R=1&G=2` into `fields[name]`: the keys that the object describes, or all spare ones if it describes none. */
function gatherProperties(fields: Fields, { name, shape, declared }: Serialization, conversion: Conversion): void {
  const objects = shape.variants.filter(({ types }) => types?.has('object'));
  const named = new Map(objects.flatMap(({ properties }) => [...properties]));
  if (Object.hasOwn(fields, name) && !named.has(name)) return;

  let object: Fields | undefined;
  for (const key of Object.keys(fields)) {
    const owner = ownerOf(key);
    const isSpare = key === name || !(declared.has(key) || (declared.has(owner) && !named.has(key)));
    if (isSpare && (isCompound(named.get(owner)) || objects.some((variant) => describesKey(variant, key)))) {
      setOwn((object ??= {}), key, takeOwn(fields, key));
    }
  }
  if (!object) return;
  for (const [key, property] of named) {
    if (!isCompound(property)) continue;
    conversion.path.push(key);
    gatherNested(object, key, property, named, conversion);
    conversion.path.pop();
  }
  setOwn(fields, name, object);
}

function isCompound(shape: Shape | undefined): boolean {
  return takes(shape, 'object') || takes(shape, 'array');
}
