import { type Conversion, isFields, mapMembers, setOwn, type Shape, takes, variantFor } from '../convert/index.js';

/** A query or a form writes an empty list, or an object with nothing in it, as no field at all. */
export function emptyValueOf(shape: Shape): unknown {
  if (takes(shape, 'array')) return [];
  const mayBeEmpty = shape.variants.some(
    ({ types, required, properties }) =>
      types?.has('object') && [...required].every((key) => takes(properties.get(key), 'array')),
  );
  return mayBeEmpty ? {} : undefined;
}

/** Gives each required member that is absent its empty value, if it has one, in place and at any depth. */
export function withEmptyValues(shape: Shape, value: unknown, conversion: Conversion): unknown {
  if (isFields(value)) {
    const variant = variantFor(shape, value);
    for (const key of variant?.required ?? []) {
      const member = Object.hasOwn(value, key) ? undefined : variant!.properties.get(key);
      const empty = member && emptyValueOf(member);
      if (empty) setOwn(value, key, empty);
    }
  }
  return mapMembers(shape, value, conversion, (inner, member) => withEmptyValues(inner, member, conversion));
}
