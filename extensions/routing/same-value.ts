import { isDeepStrictEqual } from 'node:util';

/** Compares by value. What keeps its state out of sight, a function or an object with `#private` fields, by identity. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (!isDeepStrictEqual(a, b)) return false;
  // That comparison cannot see private fields, so it takes any two instances of such a class to be equal.
  const [ours, theirs] = [opaqueObjectsIn(a), opaqueObjectsIn(b)];
  return ours.length === theirs.length && ours.every((object, index) => object === theirs[index]);
}

function opaqueObjectsIn(value: unknown): object[] {
  const opaque: object[] = [];
  // A set is iterated as it grows, and holds each object once, so a circular value ends too.
  const reached = new Set([value]);
  for (const item of reached) {
    if (typeof item !== 'object' || item === null || ArrayBuffer.isView(item)) continue;
    if (hasPrivateMembers(item)) opaque.push(item);
    else for (const part of partsOf(item)) reached.add(part);
  }
  return opaque;
}

function partsOf(object: object): Iterable<unknown> {
  if (object instanceof Map) return [...object.keys(), ...object.values()];
  if (object instanceof Set) return object;
  return Object.entries(object)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, part]) => part as unknown);
}

/** Only a class's source shows its private members. A `.#` in one of its strings errs towards "not the same". */
function hasPrivateMembers(object: object): boolean {
  for (let at = Reflect.getPrototypeOf(object); at; at = Reflect.getPrototypeOf(at)) {
    if (typeof at.constructor === 'function' && Function.prototype.toString.call(at.constructor).includes('.#'))
      return true;
  }
  return false;
}
