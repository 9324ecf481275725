/** What conversion needs of a schema: the alternatives that it allows, with `$ref` and `allOf` worked in. */
export interface Shape {
  readonly variants: readonly Variant[];
  readonly default: unknown;
}

export interface Variant {
  /** `undefined` allows any type. With `number` comes `integer`. */
  readonly types: ReadonlySet<string> | undefined;
  /** From `enum` and `const`. */
  readonly values: readonly unknown[] | undefined;
  readonly patterns: readonly RegExp[];
  readonly format: string | undefined;
  readonly minLength: number;
  readonly isBigInt: boolean;
  readonly isDate: boolean;
  readonly isBytes: boolean;
  /** It is a Standard Schema, or a part of one. */
  readonly isStandard: boolean;
  /** What discriminators ask of an object, for this to be its alternative. */
  readonly tags: readonly Tag[];
  readonly required: ReadonlySet<string>;
  readonly properties: ReadonlyMap<string, Shape>;
  readonly patternProperties: readonly (readonly [RegExp, Shape])[];
  readonly additionalProperties: Shape | undefined;
  readonly prefixItems: readonly Shape[];
  readonly items: Shape | undefined;
}

export interface Tag {
  readonly propertyName: string;
  readonly values: readonly unknown[];
}

/** Whether some alternative names this type. */
export function takes(shape: Shape | undefined, type: string): boolean {
  return shape?.variants.some(({ types }) => types?.has(type)) ?? false;
}

export function propertyShape(variant: Variant, key: string): Shape | undefined {
  return (
    variant.properties.get(key) ??
    variant.patternProperties.find(([pattern]) => pattern.test(key))?.[1] ??
    variant.additionalProperties
  );
}

export function itemShape(variant: Variant, index: number): Shape | undefined {
  return variant.prefixItems[index] ?? variant.items;
}

export function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  return typeof value === 'bigint' || Number.isInteger(value) ? 'integer' : typeof value;
}

/** Whether it takes an object, or a list of objects. */
export function holdsObjects(shape: Shape): boolean {
  return takes(shape, 'object') || shape.variants.some(({ items }) => takes(items, 'object'));
}

/** Whether an object of this kind has a place for the key. One that names no properties takes any. */
export function describesKey(variant: Variant, key: string): boolean {
  return variant.properties.size === 0 || propertyShape(variant, key) !== undefined;
}
