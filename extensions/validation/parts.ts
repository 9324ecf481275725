import type { AnyObj } from 'mortise/http';

/** A JSON Schema. */
export type Schema = AnyObj | boolean;
export type Mark = 'readOnly' | 'writeOnly';

const COMPONENTS = '#/components/';

export function isObject(value: unknown): value is AnyObj {
  return typeof value === 'object' && value !== null;
}

export function isComponentRef(ref: unknown): ref is string {
  return typeof ref === 'string' && ref.startsWith(COMPONENTS);
}

export function findComponent(ref: string, components: object): Schema | undefined {
  let found: unknown = components;
  for (const token of ref.slice(COMPONENTS.length).split('/')) {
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
    const onlyChoices = unionsOf(part).filter((branches) => branches.length === 1);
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

export function isMarked(schema: Schema | undefined, mark: Mark, components: object): boolean {
  return partsOf([schema], components).some((part) => part[mark] === true);
}

export function mayBe(type: string, schema: Schema, components: object): boolean {
  const allows = (part: AnyObj): boolean => part.type === undefined || [part.type].flat().includes(type);
  return schema !== false && partsOf([schema], components).every(allows);
}
