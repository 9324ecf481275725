import type { ApiDescription } from 'mortise/openapi';
import type { SchemaObject } from 'openapi3-ts/oas31';
import { describesBytes } from '../bytes.js';
import { type Discriminator, discriminatorOf, isDecided } from '../schemas/discriminator.js';
import { findComponent, isComponentRef } from '../schemas/parts.js';
import { toRegExp } from '../schemas/pattern.js';
import { getOwn, isFields } from './fields.js';
import { type Shape, type Tag, typeOf, type Variant } from './shape.js';

const TAG = Symbol('tag');

type Schema = SchemaObject & { $ref?: string; patternProperties?: Record<string, unknown>; [TAG]?: Tag };

/** Combining unions multiplies their alternatives. A union that would exceed this is left out, and its values stay text. */
const MAX_VARIANTS = 1024;
const LOCAL_REF = /"\$ref":"#(?!\/components\/)/;

const compilers = new WeakMap<ApiDescription, ShapeCompiler>();

/** Routes share the shapes of components, and each level is worked out when a value first gets there. */
export function compileShape(schema: unknown, api: ApiDescription): Shape {
  // What such a reference means depends on the schema that it stands in, so those shapes cannot be shared.
  if (LOCAL_REF.test(JSON.stringify(schema ?? true))) return new ShapeCompiler(api, schema).shapeOf([schema]);
  if (!compilers.has(api)) compilers.set(api, new ShapeCompiler(api));
  return compilers.get(api)!.shapeOf([schema]);
}

class LazyShape implements Shape {
  #shape: Shape | undefined;

  constructor(private readonly build: () => Shape) {}

  get variants(): readonly Variant[] {
    return (this.#shape ??= this.build()).variants;
  }

  get default(): unknown {
    return (this.#shape ??= this.build()).default;
  }
}

class ShapeCompiler {
  readonly #ids = new Map<Schema, number>();
  readonly #shapes = new Map<string, Shape>();

  constructor(
    private readonly api: ApiDescription,
    private readonly root?: unknown,
  ) {}

  /** The shape of what satisfies all of `schemas`. */
  shapeOf(schemas: unknown[], isInStandardSchema = false): Shape {
    const distinct = [...new Set(schemas.filter(isSchema))];
    const key = `${isInStandardSchema} ${String(distinct.map((schema) => this.#idOf(schema)).sort())}`;
    if (!this.#shapes.has(key)) this.#shapes.set(key, new LazyShape(() => this.#build(distinct, isInStandardSchema)));
    return this.#shapes.get(key)!;
  }

  #build(schemas: Schema[], isInStandardSchema: boolean): Shape {
    const alternatives = schemas.map((schema) => this.#expand(schema, [])).reduce(combine, [[]]);
    return {
      variants: alternatives.map((parts) => this.#variantOf(parts, isInStandardSchema)),
      // A Standard Schema gives its own defaults, which may differ from one request to the next.
      default: isInStandardSchema ? undefined : alternatives.flat().find((part) => part.default !== undefined)?.default,
    };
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
    return [...all.map(expand), ...this.#unionsOf(schema, outer).map((union) => union.flatMap(expand))].reduce(
      combine,
      [[schema]],
    );
  }

  #unionsOf(schema: Schema, outer: Schema[]): unknown[][] {
    const { components } = this.api;
    const found = discriminatorOf(schema, components);
    const discriminator = found && !isDecided(schema, outer, components) ? found : undefined;
    const plain = (['anyOf', 'oneOf'] as const).filter((keyword) => schema[keyword] && keyword !== found?.keyword);
    return [...plain.map((keyword) => schema[keyword]!), ...(discriminator ? [taggedBranches(discriminator)] : [])];
  }

  #follow($ref: string): unknown {
    return isComponentRef($ref) ? findComponent($ref, this.api.components) : pointInto(this.root, $ref);
  }

  #isStandardSchema({ $ref }: Schema): boolean {
    return $ref !== undefined && '~standard' in (this.api.modelOf($ref) ?? {});
  }

  #variantOf(parts: Schema[], isInStandardSchema: boolean): Variant {
    const isStandard = isInStandardSchema || parts.some((part) => this.#isStandardSchema(part));
    const shapeOf = (schemas: unknown[]): Shape => this.shapeOf(schemas, isStandard);
    const optionalShape = (schemas: unknown[]): Shape | undefined =>
      schemas.some(isSchema) ? shapeOf(schemas) : undefined;
    const names = new Set(parts.flatMap((part) => Object.keys(part.properties ?? {})));
    const prefixLength = Math.max(0, ...parts.map((part) => part.prefixItems?.length ?? 0));
    const values = intersect(parts.map((part): unknown[] | undefined => ('const' in part ? [part.const] : part.enum)));
    const types = intersect([...parts.map(declaredTypes), values?.map(typeOf)]) ?? impliedTypes(parts);
    return {
      types: types && new Set(types),
      values,
      patterns: parts.flatMap(({ pattern }) => (pattern === undefined ? [] : [toRegExp(pattern)])),
      format: parts.find(({ format }) => format !== undefined)?.format,
      minLength: Math.max(0, ...parts.map(({ minLength }) => minLength ?? 0)),
      isBigInt: parts.some((part) => this.api.runtimeTypeOf(part) === 'bigint'),
      isDate: parts.some((part) => this.api.runtimeTypeOf(part) === 'date'),
      isBytes: parts.some(describesBytes),
      isStandard,
      tags: parts.flatMap((part) => part[TAG] ?? []),
      required: new Set(parts.flatMap(({ required }) => required ?? [])),
      properties: new Map(
        [...names].map((name) => [name, shapeOf(parts.map((part) => getOwn(part.properties ?? {}, name)))]),
      ),
      patternProperties: parts
        .flatMap((part) => Object.entries(part.patternProperties ?? {}))
        .map(([pattern, schema]) => [toRegExp(pattern), shapeOf([schema])]),
      additionalProperties: optionalShape(
        parts.map(({ additionalProperties }) => (additionalProperties === true ? ANYTHING : additionalProperties)),
      ),
      prefixItems: Array.from({ length: prefixLength }, (_, index) =>
        shapeOf(parts.map((part) => part.prefixItems?.[index] ?? part.items)),
      ),
      items: optionalShape(parts.map((part) => part.items)),
    };
  }
}

const ANYTHING: Schema = {};

function isSchema(value: unknown): value is Schema {
  return isFields(value);
}

function taggedBranches({ propertyName, branches, untagged }: Discriminator): unknown[] {
  const tags = new Map<unknown, unknown[]>();
  for (const [tag, branch] of branches) tags.set(branch, [...(tags.get(branch) ?? []), tag]);
  return [...[...tags].map(([branch, values]) => ({ allOf: [branch], [TAG]: { propertyName, values } })), ...untagged];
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
