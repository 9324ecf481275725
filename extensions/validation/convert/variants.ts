import { type Fields, getOwn } from './fields.js';
import { allows, readScalar } from './scalars.js';
import { itemShape, type Shape, type Tag, takes, type Variant } from './shape.js';

const MISFIT = -1000;

/** Of a union's objects, the one that a discriminator's tag picks, or else the one that these fields fit best. */
export function variantFor({ variants }: Shape, fields: Fields): Variant | undefined {
  if (variants.length === 1) return variants[0];
  const tagged = variants.filter(({ tags }) => tags.length > 0 && tags.every((tag) => hasTag(fields, tag)));
  return best(tagged.length > 0 ? tagged : variants, 'object', (variant) => {
    let score = 0;
    for (const key of variant.required) if (!Object.hasOwn(fields, key)) score -= 10;
    for (const [key, property] of variant.properties) score += fit(property, getOwn(fields, key));
    return score;
  });
}

/** Of a union's arrays, the one that these items fit best. */
export function listVariantFor({ variants }: Shape, items: unknown[]): Variant | undefined {
  if (variants.length === 1) return variants[0];
  return best(variants, 'array', (variant) =>
    items.reduce<number>((score, item, index) => score + fit(itemShape(variant, index), item), 0),
  );
}

/** Whether one value stands for a list of one. It does not where a union takes it without a list around it. */
export function needsList(shape: Shape, value: unknown): boolean {
  if (Array.isArray(value) || value === null || !takes(shape, 'array')) return false;
  if (typeof value === 'string') return readScalar(shape, value) === undefined;
  return value instanceof Blob ? !takes(shape, 'string') : !shape.variants.some((variant) => allows(variant, value));
}

/** The tag has not been converted yet, so `1` and `'1'` are the same. */
function hasTag(fields: Fields, { propertyName, values }: Tag): boolean {
  const sent = getOwn(fields, propertyName);
  return values.some((value) => value === sent || String(value) === sent);
}

function best(variants: readonly Variant[], type: string, scoreOf: (variant: Variant) => number): Variant | undefined {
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
  return value === '' || takes(shape, 'array') || takes(shape, 'object') ? 0 : MISFIT;
}
