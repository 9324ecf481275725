import { type Fields, getOwn, isFields, setOwn } from './fields.js';
import { allows, convertScalar, readScalar } from './scalars.js';
import { itemShape, propertyShape, type Shape, takes, type Variant } from './shape.js';

/** Only in a `form` (or a parameter) can text stand for an object, as JSON. */
export type Source = 'form' | 'json';

/** A recursive schema lets the client choose the depth. Below this, values stay as they came. */
const MAX_DEPTH = 256;
const MISFIT = -1000;
const INDEX = /^\d+$/;

/** Converts the value of a parameter or property, where one value may stand for an array of one. */
export function convertField(shape: Shape, value: unknown, source: Source, depth = 0): unknown {
  if (Array.isArray(value) || value === null || !takes(shape, 'array') || fitsAlone(shape, value)) {
    return convertValue(shape, value, source, depth);
  }
  if (source === 'form' && typeof value === 'string' && value.startsWith('[') && hasNestedItems(shape)) {
    return parseJson(value);
  }
  return convertValue(shape, (source === 'form' && listOfIndexed(value)) || [value], source, depth);
}

/** Converts text, and what arrays and objects hold, in place. What does not fit is left for the validator to refuse. */
export function convertValue(shape: Shape, value: unknown, source: Source, depth = 0): unknown {
  if (typeof value === 'string') {
    const isJson = source === 'form' && value.trimStart().startsWith('{') && takes(shape, 'object');
    return isJson && readScalar(shape, value) === undefined ? parseJson(value) : convertScalar(shape, value);
  }
  if (depth > MAX_DEPTH) return value;
  if (Array.isArray(value)) convertItems(shape, value, source, depth + 1);
  else if (isFields(value)) convertProperties(shape, value, source, depth + 1);
  return value;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** A handler may change what it gets, so each request has its own copy. */
export function setDefault(fields: Fields, key: string, { default: value }: Shape): void {
  if (value === undefined || getOwn(fields, key) !== undefined) return;
  setOwn(fields, key, typeof value === 'object' ? structuredClone(value) : value);
}

/** Of a union's objects, the one that these fields fit best. */
export function variantFor(shape: Shape, fields: Fields): Variant | undefined {
  return best(shape, 'object', (variant) => {
    let score = 0;
    for (const key of variant.required) if (!Object.hasOwn(fields, key)) score -= 10;
    for (const [key, property] of variant.properties) score += fit(property, getOwn(fields, key));
    return score;
  });
}

/** A required property gets no default: leaving it out is the client's mistake. */
export function setDefaults(variant: Variant, fields: Fields): void {
  for (const [key, property] of variant.properties) if (!variant.required.has(key)) setDefault(fields, key, property);
}

function convertProperties(shape: Shape, fields: Fields, source: Source, depth: number): void {
  const variant = variantFor(shape, fields);
  if (!variant) return;
  for (const key of Object.keys(fields)) {
    const property = propertyShape(variant, key);
    if (property) setOwn(fields, key, convertField(property, fields[key], source, depth));
  }
  setDefaults(variant, fields);
}

function convertItems(shape: Shape, items: unknown[], source: Source, depth: number): void {
  const variant = best(shape, 'array', (candidate) =>
    items.reduce<number>((score, item, index) => score + fit(itemShape(candidate, index), item), 0),
  );
  if (!variant) return;
  for (let index = 0; index < items.length; index++) {
    const item = itemShape(variant, index);
    if (item) items[index] = convertValue(item, items[index], source, depth);
  }
}

function best({ variants }: Shape, type: string, scoreOf: (variant: Variant) => number): Variant | undefined {
  if (variants.length === 1) return variants[0];
  const candidates = variants.filter(({ types }) => types?.has(type) ?? true);
  if (candidates.length <= 1) return candidates[0];
  const scores = candidates.map(scoreOf);
  return candidates[scores.indexOf(Math.max(...scores))];
}

/** Looks one level down only. A value that fits as it is beats one that needs converting. */
function fit(shape: Shape | undefined, value: unknown): number {
  if (!shape || value === undefined) return 0;
  if (typeof value === 'object' && value !== null) return 1;
  if (shape.variants.some((variant) => allows(variant, value))) return 2;
  if (typeof value === 'string' && readScalar(shape, value) !== undefined) return 1;
  return takes(shape, 'array') || takes(shape, 'object') ? 0 : MISFIT;
}

/** Whether a union such as "a number or a list of numbers" takes the value without a list around it. */
function fitsAlone(shape: Shape, value: unknown): boolean {
  if (typeof value === 'string') return readScalar(shape, value) !== undefined;
  if (value instanceof Blob) return takes(shape, 'string');
  return shape.variants.some((variant) => allows(variant, value));
}

function hasNestedItems({ variants }: Shape): boolean {
  return variants.some(({ items }) => takes(items, 'object') || takes(items, 'array'));
}

/** `ids[0]=a&ids[1]=b`. The indexes only give the order, so a large one costs nothing. */
function listOfIndexed(value: unknown): unknown[] | undefined {
  return isFields(value) && Object.keys(value).every((key) => INDEX.test(key)) ? Object.values(value) : undefined;
}
