import type { Conversion } from './conversion.js';
import { addOwn, type Fields, getOwn, isFields, setOwn, takeOwn } from './fields.js';
import { describesKey, itemShape, propertyShape, type Shape, takes } from './shape.js';
import { listVariantFor, variantFor } from './variants.js';

const STEPS = /^(?:\[[^[\]]*\]|\.[^.[\]]+){1,32}$/;
const STEP = /\[([^[\]]*)\]|\.([^.[\]]+)/g;
const INDEX = /^\d+$/;

/** The name before the first bracket or dot. */
export function ownerOf(key: string): string {
  return key.split(/[[.]/, 1)[0]!;
}

/**
 * Moves the keys that continue `name` into `fields[name]`: `color[R]=1` and `color.R=1` to any depth, and the `ids[]=1`
 * and `ids[0]=1` that many clients write for arrays.
 */
export function gatherNested(
  fields: Fields,
  name: string,
  shape: Shape,
  declared: Pick<ReadonlySet<string>, 'has'>,
  conversion: Conversion,
): void {
  let hasGathered = false;
  for (const key of Object.keys(fields)) {
    if (!key.startsWith(name) || declared.has(key)) continue;
    const rest = key.slice(name.length);
    if (!STEPS.test(rest)) {
      if (rest.startsWith('[')) conversion.refuse('has a key whose brackets do not pair up, or nest more than 32 deep');
      continue;
    }
    const steps = [...rest.matchAll(STEP)].map(([, inBrackets, afterDot]) => inBrackets ?? afterDot!);
    // Dots are ordinary in names too, so such a key belongs here only if the schema has a place for it.
    if (rest.startsWith('.') && !hasMember(shape, steps[0]!)) continue;
    // A hidden blank field before a list makes sure that the form sends its name.
    if (!hasGathered && getOwn(fields, name) === '') delete fields[name];
    hasGathered = true;
    insert(fields, [name, ...steps], takeOwn(fields, key), conversion);
  }
  if (hasGathered && Object.hasOwn(fields, name)) setOwn(fields, name, withLists(shape, fields[name], conversion));
}

function hasMember({ variants }: Shape, step: string): boolean {
  return variants.some(
    (variant) =>
      (variant.types?.has('object') && describesKey(variant, step)) ||
      (variant.types?.has('array') && INDEX.test(step)),
  );
}

function insert(object: Fields, [key = '', ...rest]: string[], value: unknown, conversion: Conversion): void {
  const earlier = getOwn(object, key);
  const isLeaf = rest.length === 0 || (rest.length === 1 && rest[0] === '');
  if (!isLeaf && rest[0] === '') {
    // PHP begins an item at each such key, and Rack only when one repeats.
    conversion.refuse(
      `must number its items, as in ${key}[0][${rest[1]}], since [] does not say which keys belong together`,
    );
  } else if (earlier !== undefined && isFields(earlier) === isLeaf) {
    conversion.refuse('is written in two ways that do not agree. Give each part either a value or keys of its own');
  } else if (isLeaf) {
    addOwn(object, key, rest.length === 0 ? value : [value].flat());
  } else {
    if (earlier === undefined) setOwn(object, key, {});
    insert(object[key] as Fields, rest, value, conversion);
  }
}

/** Makes arrays of the objects that stand where the schema has a list. */
function withLists(shape: Shape, value: unknown, conversion: Conversion): unknown {
  if (!isFields(value)) return value;
  const keys = Object.keys(value);
  const convert = (member: Shape | undefined, key: string, step: string | number): unknown => {
    conversion.path.push(step);
    const result = member ? withLists(member, value[key], conversion) : value[key];
    conversion.path.pop();
    return result;
  };
  const isIndexed = keys.every((key) => INDEX.test(key));
  const objects = shape.variants.filter(({ types }) => types?.has('object') ?? true);
  const isList = isIndexed
    ? !objects.some((variant) => keys.some((key) => describesKey(variant, key)))
    : objects.length === 0;
  if (isList && takes(shape, 'array')) {
    const variant = listVariantFor(shape, Object.values(value))!;
    if (!isIndexed) return [asOnlyItem(itemShape(variant, 0), value, conversion)];
    // The indexes only give the order, so a large one costs nothing.
    keys.sort((a, b) => Number(a) - Number(b));
    if (variant.prefixItems.some((_, index) => index < keys.length && Number(keys[index]) !== index)) {
      conversion.refuse('must number its items from 0 with no gap, since each place has its own meaning');
    }
    return keys.map((key, index) => convert(itemShape(variant, index), key, index));
  }
  const variant = variantFor(shape, value);
  if (!variant) return value;
  if (isList && objects.length > 0) conversion.refuse('must be one object, and not a list');
  for (const key of keys) setOwn(value, key, convert(propertyShape(variant, key), key, key));
  return value;
}

/** `items[sku]=p` is a list of one. In `items[new][sku]=p`, `new` is no property of an item, and would be lost. */
function asOnlyItem(item: Shape | undefined, fields: Fields, conversion: Conversion): unknown {
  if (!item) return fields;
  if (Object.keys(fields).every((key) => hasMember(item, key) || item.variants.some(({ types }) => !types))) {
    return withLists(item, fields, conversion);
  }
  conversion.refuse('is a list, so its items must be numbered, as in [0] and [1]');
  return fields;
}
