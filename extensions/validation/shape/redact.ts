import type { AnyObj } from 'mortise/http';
import { MAX_DEPTH, Misfit, refuse, TOO_DEEP } from './misfit.js';
import type { Member } from './members.js';
import type { Shape, Variant } from './shape.js';

const HIDDEN = Symbol('hidden');

/**
 * Leaves out what is `writeOnly`, and judges nothing else. Only the objects on the way to such a property are copied, so
 * `JSON.stringify` makes the same of the rest as it would have.
 */
export function redact(value: unknown, shapes: readonly Shape[], key: Member = '', depth: number = 0): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value)) return value;
  if (shapes.every((shape) => !shape.hasSecrets && shape.shapes.secretModels.size === 0)) return value;
  if (depth > MAX_DEPTH) refuse(TOO_DEEP);
  const { toJSON } = value as { toJSON?: unknown };
  const data: unknown = typeof toJSON === 'function' ? toJSON.call(value, String(key)) : value;
  if (typeof data !== 'object' || data === null) return value;

  const places = value.constructor === Object ? shapes : shapes.map((shape) => shape.forInstance(value));
  const variants =
    places.length === 1 ? possibleVariants(places[0]!, data) : places.flatMap((shape) => possibleVariants(shape, data));
  const members: Member[] = Array.isArray(data) ? [...data.keys()] : Object.keys(data);
  const missed = places.filter((shape) => shape.hasSecrets && isSomethingElse(shape, data, members));
  // A row in the place of a list is held to the list's items, and what a wrapper holds to the wrapper's place.
  const applying = missed.length === 0 ? variants : [...variants, ...missed.flatMap(itemVariants)];
  let isChanged = false;
  const values = members.map((member) => {
    const before: unknown = (data as AnyObj)[member];
    const after = redactMember(data, member, before, applying, missed, depth);
    isChanged ||= !Object.is(after, before);
    return after;
  });
  if (!isChanged) return value;
  return Array.isArray(data) ? values.filter((item) => item !== HIDDEN) : objectOf(members, values);
}

function redactMember(
  holder: object,
  member: Member,
  value: unknown,
  variants: readonly Variant[],
  inherited: readonly Shape[],
  depth: number,
): unknown {
  const shapes = [...inherited];
  for (const variant of variants) {
    const { isSecret, shape } = variant.ruleFor(member);
    if (isSecret) return HIDDEN;
    if (typeof value === 'object' && !shapes.includes(shape)) shapes.push(shape);
  }
  try {
    return redact(value, shapes, member, depth + 1);
  } catch (error) {
    const isNamed = typeof member === 'number' || variants.some(({ names }) => names.has(member));
    throw Misfit.within(error, holder, isNamed ? member : '*');
  }
}

function objectOf(keys: readonly Member[], values: readonly unknown[]): AnyObj {
  const copy: Record<Member, unknown> = {};
  for (const [index, key] of keys.entries()) {
    const value = values[index];
    // A `toJSON` on the copy would be called again, and could bring the property back.
    if (value === HIDDEN || (key === 'toJSON' && typeof value === 'function')) continue;
    if (key === '__proto__') Object.defineProperty(copy, key, { value, enumerable: true });
    else copy[key] = value;
  }
  return copy;
}

/** Whether a value is plainly not what is declared: a list for an object or the reverse, or an undeclared wrapper. */
function isSomethingElse({ variants }: Shape, data: object, members: readonly Member[]): boolean {
  if (Array.isArray(data)) return !variants.some((variant) => variant.allows('array'));
  const describes = (variant: Variant): boolean => members.some((key) => variant.names.has(key as string));
  return !variants.some((variant) => variant.allows('object') && (describes(variant) || variant.isOpen));
}

function itemVariants({ variants }: Shape): Variant[] {
  return variants.flatMap((variant) => (variant.allows('array') ? variant.ruleFor(0).shape.variants : []));
}

/** Nothing is refused here, so a value that matches no branch is held to them all. */
function possibleVariants(shape: Shape, data: object): readonly Variant[] {
  const { variants } = shape;
  if (variants.length === 1) return variants;
  if (variants.length === 0) return shape.shapes.of([]).variants;
  const type = Array.isArray(data) ? 'array' : 'object';
  const matching = variants.filter((variant) => variant.allows(type) && variant.matchesTags(data));
  return matching.length > 0 ? matching : variants;
}
