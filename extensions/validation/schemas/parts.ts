import type { AnyObj } from 'mortise/http';

/** A JSON Schema. */
export type Schema = AnyObj | boolean;
export type Mark = 'readOnly' | 'writeOnly';

const COMPONENTS = '#/components/';
const MEMBER_KEYS = ['properties', 'additionalProperties', 'items', 'prefixItems'];

export function isObject(value: unknown): value is AnyObj {
  return typeof value === 'object' && value !== null;
}

export function isComponentRef(ref: unknown): ref is string {
  return typeof ref === 'string' && ref.startsWith(COMPONENTS);
}

export function findComponent(ref: string, components: object): Schema | undefined {
  return atPointer(components, ref.slice(COMPONENTS.length - 1));
}

/** Follows a JSON Pointer, as it is written after the `#` of a reference. */
export function atPointer(root: object, pointer: string): Schema | undefined {
  let found: unknown = root;
  for (const token of pointer.split('/').slice(1)) {
    found = (found as AnyObj | undefined)?.[decodeURIComponent(token).replaceAll('~1', '/').replaceAll('~0', '~')];
  }
  return found as Schema | undefined;
}

/** Follows one reference only, since the keywords beside the next one count too. */
export function componentAt(ref: string, components: object): Schema {
  const found = findComponent(ref, components);
  if (found === undefined) throw new Error(`${ref} does not exist`);
  return found;
}

/** These schemas, and all that is certain to apply along with them: by `$ref`, by `allOf`, or as the one choice but null. */
export function partsOf(schemas: readonly unknown[], components: object): AnyObj[] {
  const parts = new Set(schemas.filter(isObject));
  for (const part of parts) {
    const target = isComponentRef(part.$ref) ? componentAt(part.$ref, components) : undefined;
    const onlyChoices = part.discriminator ? [] : unionsOf(part).filter((branches) => branches.length === 1);
    for (const next of [target, part.allOf, ...onlyChoices].flat()) if (isObject(next)) parts.add(next);
  }
  return [...parts];
}

/** The branches of a schema's `anyOf` and of its `oneOf`, less those that only allow null. */
export function unionsOf({ anyOf, oneOf }: AnyObj): Schema[][] {
  const unions = [anyOf, oneOf].filter(Array.isArray) as Schema[][];
  return unions.map((branches) => branches.filter((branch) => (branch as AnyObj).type !== 'null'));
}

/** What each of these parts says of one property. */
export function propertySchemas(parts: readonly AnyObj[], name: string): Schema[] {
  return parts.flatMap(({ properties }) =>
    isObject(properties) && Object.hasOwn(properties, name) ? [properties[name] as Schema] : [],
  );
}

/** What each of these parts says of the item at an index. */
export function itemSchemas(parts: readonly AnyObj[], index: number): unknown[] {
  return parts.map((part): unknown => (part.prefixItems as unknown[] | undefined)?.[index] ?? part.items);
}

/** What all the parts say of the member that one of them describes under `keyword`. */
export function memberSchemas(
  keyword: string,
  member: string | number | undefined,
  parts: readonly AnyObj[],
): unknown[] {
  if (keyword === 'properties') return propertySchemas(parts, member as string);
  if (keyword === 'prefixItems') return itemSchemas(parts, member as number);
  if (keyword === 'items') return parts.map((part): unknown => (part.prefixItems ? undefined : part.items));
  if (keyword !== 'additionalProperties') return [];
  return parts.map((part): unknown => (part.properties || part.patternProperties ? undefined : part[keyword]));
}

/**
 * Those of `parts` that can change what `schema` asks of the same value: they may mark one of its required properties,
 * or be a child that leaves its discriminator nothing to pick. Most schemas have none, and so are compiled only once.
 */
export function peersOf(schema: Schema, parts: readonly AnyObj[], components: object): AnyObj[] {
  const own = partsOf([schema], components);
  const isParent = own.some((part) => part.discriminator !== undefined);
  const matters = (part: AnyObj): boolean =>
    MEMBER_KEYS.some((key) => isObject(part[key])) ||
    unionsOf(part).some((branches) => branches.length > 1) ||
    (isParent && part.allOf !== undefined);
  return parts.filter((part) => !own.includes(part) && matters(part));
}

/** Whether a property has the mark in one of the parts, or in every branch of one of their unions. */
export function isPropertyMarked(
  name: string,
  mark: Mark,
  parts: readonly AnyObj[],
  components: object,
  outer: readonly AnyObj[] = [],
): boolean {
  if (propertySchemas(parts, name).some((schema) => isMarked(schema, mark, components))) return true;
  const seen = [...outer, ...parts];
  const marks = (branch: Schema): boolean => {
    const added = partsOf([branch], components).filter((part) => !seen.includes(part));
    return isPropertyMarked(name, mark, added, components, seen);
  };
  return parts.flatMap(unionsOf).some((branches) => branches.length > 1 && branches.every(marks));
}

export function isMarked(schema: Schema | undefined, mark: Mark, components: object): boolean {
  return partsOf([schema], components).some((part) => part[mark] === true);
}

export function mayBe(type: string, schema: Schema, components: object): boolean {
  const allows = (part: AnyObj): boolean => part.type === undefined || [part.type].flat().includes(type);
  return schema !== false && partsOf([schema], components).every(allows);
}

/** Gives a list of schemas a key for a `Map`, by their identity. */
export class SchemaKeys {
  readonly #ids = new Map<Schema, number>();

  of(schemas: readonly Schema[]): string {
    for (const schema of schemas) if (!this.#ids.has(schema)) this.#ids.set(schema, this.#ids.size);
    return schemas.map((schema) => this.#ids.get(schema)).join();
  }
}
