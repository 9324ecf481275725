import type { ReferenceObject, SchemaObject } from 'openapi3-ts/oas31';
import { toRegExp } from '../pattern.js';
import { getOwn, isFields } from './fields.js';

export type Resolve = <T>(value: T | ReferenceObject) => T;

/** What conversion needs of a schema: the alternatives that it allows, with `$ref` and `allOf` worked in. */
export interface Shape {
  readonly variants: Variant[];
  default: unknown;
}

export interface Variant {
  /** `undefined` allows any type. With `number` comes `integer`. */
  readonly types: ReadonlySet<string> | undefined;
  /** From `enum` and `const`. */
  readonly values: readonly unknown[] | undefined;
  readonly patterns: readonly RegExp[];
  readonly hasFormat: boolean;
  readonly required: ReadonlySet<string>;
  readonly properties: ReadonlyMap<string, Shape>;
  readonly patternProperties: readonly (readonly [RegExp, Shape])[];
  readonly additionalProperties: Shape | undefined;
  readonly prefixItems: readonly Shape[];
  readonly items: Shape | undefined;
}

type Schema = SchemaObject & { $ref?: string; patternProperties?: Record<string, unknown> };

/** Combining unions multiplies their alternatives. A union that would exceed this is left out, and its values stay text. */
const MAX_VARIANTS = 1024;

export function compileShape(schema: unknown, resolve: Resolve): Shape {
  return new ShapeCompiler(schema, resolve).shapeOf([schema]);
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
  return Number.isInteger(value) ? 'integer' : typeof value;
}

class ShapeCompiler {
  readonly #ids = new Map<Schema, number>();
  readonly #shapes = new Map<string, Shape>();
  readonly #targets = new Map<string, unknown>();

  constructor(
    private readonly root: unknown,
    private readonly resolve: Resolve,
  ) {}

  /** The shape of what satisfies all of `schemas`. It is remembered before it is filled, so recursion ends. */
  shapeOf(schemas: unknown[]): Shape {
    const distinct = [...new Set(schemas.filter(isSchema))];
    const key = String(distinct.map((schema) => this.#idOf(schema)).sort());
    const known = this.#shapes.get(key);
    if (known) return known;

    const shape: Shape = { variants: [], default: undefined };
    this.#shapes.set(key, shape);
    const alternatives = distinct.map((schema) => this.#expand(schema, [])).reduce(combine, [[]]);
    shape.default = alternatives.flat().find((part) => part.default !== undefined)?.default;
    shape.variants.push(...alternatives.map((parts) => this.#variantOf(parts)));
    return shape;
  }

  #idOf(schema: Schema): number {
    if (!this.#ids.has(schema)) this.#ids.set(schema, this.#ids.size);
    return this.#ids.get(schema)!;
  }

  /** Each alternative, as the list of schemas that hold together in it. */
  #expand(schema: unknown, outer: Schema[]): Schema[][] {
    if (schema === false) return [];
    if (!isSchema(schema) || outer.includes(schema)) return [[]];
    const expand = (inner: unknown): Schema[][] => this.#expand(inner, [...outer, schema]);
    const all = [schema.$ref === undefined ? true : this.#follow(schema.$ref), ...(schema.allOf ?? [])];
    const unions = [schema.anyOf, schema.oneOf].filter((union) => union !== undefined);
    return [...all.map(expand), ...unions.map((union) => union.flatMap(expand))].reduce(combine, [[schema]]);
  }

  #follow($ref: string): unknown {
    if (!this.#targets.has($ref)) {
      const target = $ref.startsWith('#/components/') ? this.resolve({ $ref }) : pointInto(this.root, $ref);
      this.#targets.set($ref, target);
    }
    return this.#targets.get($ref);
  }

  #variantOf(parts: Schema[]): Variant {
    const optionalShape = (schemas: unknown[]): Shape | undefined =>
      schemas.some(isSchema) ? this.shapeOf(schemas) : undefined;
    const names = new Set(parts.flatMap((part) => Object.keys(part.properties ?? {})));
    const prefixLength = Math.max(0, ...parts.map((part) => part.prefixItems?.length ?? 0));
    const values = intersect(parts.map((part): unknown[] | undefined => ('const' in part ? [part.const] : part.enum)));
    const types = intersect([...parts.map(declaredTypes), values?.map(typeOf)]) ?? impliedTypes(parts);
    return {
      types: types && new Set(types),
      values,
      patterns: parts.flatMap(({ pattern }) => (pattern === undefined ? [] : [toRegExp(pattern)])),
      hasFormat: parts.some(({ format }) => format !== undefined),
      required: new Set(parts.flatMap(({ required }) => required ?? [])),
      properties: new Map(
        [...names].map((name) => [name, this.shapeOf(parts.map((part) => getOwn(part.properties ?? {}, name)))]),
      ),
      patternProperties: parts
        .flatMap((part) => Object.entries(part.patternProperties ?? {}))
        .map(([pattern, schema]) => [toRegExp(pattern), this.shapeOf([schema])]),
      additionalProperties: optionalShape(
        parts.map(({ additionalProperties }) => (additionalProperties === true ? ANYTHING : additionalProperties)),
      ),
      prefixItems: Array.from({ length: prefixLength }, (_, index) =>
        this.shapeOf(parts.map((part) => part.prefixItems?.[index] ?? part.items)),
      ),
      items: optionalShape(parts.map((part) => part.items)),
    };
  }
}

const ANYTHING: Schema = {};

function isSchema(value: unknown): value is Schema {
  return isFields(value);
}

function combine(left: Schema[][], right: Schema[][]): Schema[][] {
  if (left.length * right.length > MAX_VARIANTS) return left;
  return left.flatMap((first) => right.map((second) => [...first, ...second]));
}

function intersect<T>(lists: (T[] | undefined)[]): T[] | undefined {
  const [first, ...rest] = lists.filter((list) => list !== undefined);
  return first?.filter((value) => rest.every((list) => list.includes(value)));
}

function declaredTypes({ type }: Schema): string[] | undefined {
  if (type === undefined) return undefined;
  const types: string[] = [type].flat();
  return types.includes('number') ? [...types, 'integer'] : types;
}

/** People leave `type` out beside `properties` and `items`. */
function impliedTypes(parts: Schema[]): string[] | undefined {
  if (parts.some((part) => part.properties)) return ['object'];
  return parts.some((part) => part.items ?? part.prefixItems) ? ['array'] : undefined;
}

/** Follows a pointer such as `#/$defs/id`. Other kinds of reference give nothing to convert by. */
function pointInto(root: unknown, $ref: string): unknown {
  const [start, ...steps] = $ref.split('/');
  if (start !== '#') return undefined;
  return steps
    .map((step) => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~'))
    .reduce((at, key) => (typeof at === 'object' && at !== null ? getOwn(at as never, key) : undefined), root);
}
