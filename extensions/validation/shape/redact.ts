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
  if (depth > MAX_DEPTH) refuse(TOO_DEEP);
  const { toJSON } = value as { toJSON?: unknown };
  const data: unknown = typeof toJSON === 'function' ? toJSON.call(value, String(key)) : value;
  if (typeof data !== 'object' || data === null) return value;

  const places = value.constructor === Object ? shapes : shapes.map((shape) => shape.forInstance(value));
  const variants = places.flatMap((shape) => possibleVariants(shape, data));
  const members: Member[] = Array.isArray(data) ? [...data.keys()] : Object.keys(data);
  let isChanged = false;
  const kept: [Member, unknown][] = [];
  for (const member of members) {
    const rules = variants.map((variant) => variant.ruleFor(member));
    const before: unknown = (data as AnyObj)[member];
    let after: unknown = rules.some(({ isSecret }) => isSecret) ? HIDDEN : before;
    try {
      if (typeof after === 'object') after = redact(after, [...new Set(rules.map(({ shape }) => shape))], member, depth + 1);
    } catch (error) {
      const isNamed = typeof member === 'number' || variants.some(({ names }) => names.has(member));
      throw Misfit.within(error, data, isNamed ? member : '*');
    }
    isChanged ||= !Object.is(after, before);
    // The copy must not take a `toJSON` along, which would be called again and could bring the property back.
    if (after !== HIDDEN && !(member === 'toJSON' && typeof after === 'function')) kept.push([member, after]);
  }
  if (!isChanged) return value;
  return Array.isArray(data) ? kept.map(([, item]) => item) : Object.fromEntries(kept);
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
