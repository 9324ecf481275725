import type { Conversion } from './conversion.js';
import { isFields, setOwn } from './fields.js';
import { itemShape, propertyShape, type Shape } from './shape.js';
import { listVariantFor, variantFor } from './variants.js';

type MapMember = (shape: Shape, member: unknown, key: string | number) => unknown;

/** As `replaceMembers`, down to the conversion's limit of depth. */
export function mapMembers(shape: Shape, value: unknown, conversion: Conversion, map: MapMember): unknown {
  return conversion.isTooDeep ? value : replaceMembers(shape, value, conversion, map);
}

/** Replaces, in place, each item or property that the shape describes. Any other value is given back as it is. */
export function replaceMembers(shape: Shape, value: unknown, conversion: Conversion, map: MapMember): unknown {
  const visit = (inner: Shape | undefined, key: string | number): void => {
    if (!inner) return;
    const member = (value as Record<string, unknown>)[key];
    conversion.path.push(key);
    const mapped = map(inner, member, key);
    conversion.path.pop();
    if (!Object.is(mapped, member)) setOwn(value as Record<string, unknown>, String(key), mapped);
  };
  if (Array.isArray(value)) {
    const variant = listVariantFor(shape, value);
    if (variant) for (let index = 0; index < value.length; index++) visit(itemShape(variant, index), index);
  } else if (isFields(value)) {
    const variant = variantFor(shape, value);
    if (variant) for (const key of Object.keys(value)) visit(propertyShape(variant, key), key);
  }
  return value;
}
