import type { AnyObj } from 'mortise/http';
import { type Discriminator, discriminatorOf, isDecided } from '../schemas/discriminator.js';
import { isObject, type Schema } from '../schemas/parts.js';
import type { SchemaGraph } from '../schemas/schema-graph.js';
import { listOf, mapOf } from '../schemas/subschemas.js';

/** One alternative that a schema allows, as the schemas that hold together in it. */
export type Branch = readonly AnyObj[];

/** Combining unions multiplies their branches. A union that would exceed this is treated as a condition is. */
const MAX_BRANCHES = 1024;

/** Works `$ref`, `allOf`, unions and discriminators into a flat list of branches. */
export class Branches {
  readonly #tagged = new Map<AnyObj, Schema[]>();

  constructor(private readonly graph: SchemaGraph) {}

  /** The branches of what satisfies all of `schemas`. */
  of(schemas: readonly Schema[]): Branch[] {
    return schemas.map((schema) => this.#expand(schema, [])).reduce(combine, [[]]);
  }

  /** Every schema that may apply to the same value as these, whichever branch or condition holds. */
  related(schemas: readonly Schema[]): AnyObj[] {
    const found = new Set(schemas.filter(isObject));
    for (const schema of found) {
      const unions = [...listOf(schema, 'anyOf'), ...listOf(schema, 'oneOf'), ...this.graph.subtypesOf(schema)];
      const inner = [this.graph.targetOf(schema), ...listOf(schema, 'allOf'), ...unions, ...conditionalsOf(schema)];
      for (const one of inner.filter(isObject)) found.add(one);
    }
    return [...found];
  }

  /** What `enum` and `const` allow, or `undefined` if any value may pass. */
  valuesOf(schemas: readonly Schema[]): unknown[] | undefined {
    const lists = this.of(schemas).map(valuesIn);
    return lists.includes(undefined) ? undefined : lists.flat();
  }

  #expand(schema: Schema, outer: readonly Schema[]): Branch[] {
    if (schema === false) return [];
    if (schema === true || outer.includes(schema)) return [[]];
    const expand = (inner: Schema): Branch[] => this.#expand(inner, [...outer, schema]);
    const all = [this.graph.targetOf(schema) ?? true, ...listOf(schema, 'allOf')].map(expand);
    const unions = this.#unionsOf(schema, outer).map((union) => union.flatMap(expand));
    return [...all, ...unions].reduce(combine, [[schema]]);
  }

  #unionsOf(schema: AnyObj, outer: readonly Schema[]): Schema[][] {
    const { components } = this.graph;
    const discriminator = discriminatorOf(schema, components);
    const keywords = ['oneOf', 'anyOf'].filter((keyword) => keyword in schema && keyword !== discriminator?.keyword);
    const unions = keywords.map((keyword) => listOf(schema, keyword));
    if (!discriminator || isDecided(schema, outer.filter(isObject), components)) return unions;
    if (!this.#tagged.has(schema)) this.#tagged.set(schema, taggedUnion(discriminator));
    return [this.#tagged.get(schema)!, ...unions];
  }
}

/** The branches of a discriminator, each of which demands its own tags. */
function taggedUnion({ propertyName, branches, untagged }: Discriminator): Schema[] {
  const tagged = [...new Set(branches.values())].map((branch) => {
    const tags = [...branches.keys()].filter((tag) => branches.get(tag) === branch);
    return { allOf: [branch], required: [propertyName], properties: { [propertyName]: { enum: tags } } };
  });
  return [...tagged, ...untagged];
}

export function conditionalsOf(schema: AnyObj): Schema[] {
  const { then, else: otherwise } = schema as Record<string, Schema | undefined>;
  return [then, otherwise, ...Object.values(mapOf(schema, 'dependentSchemas'))].filter(isObject);
}

export function valuesIn(branch: Branch): unknown[] | undefined {
  return intersect(branch.map((part) => ('const' in part ? [part.const] : (part.enum as unknown[] | undefined))));
}

export function intersect<T>(lists: readonly (T[] | undefined)[]): T[] | undefined {
  const [first, ...rest] = lists.filter((list) => list !== undefined);
  return first?.filter((value) => rest.every((list) => list.includes(value)));
}

function combine(left: Branch[], right: Branch[]): Branch[] {
  const isTooMany = left.length > 1 && right.length > 1 && left.length * right.length > MAX_BRANCHES;
  // `dependentSchemas` is how a branch lists schemas that may or may not apply.
  const factors = isTooMany ? [[{ dependentSchemas: { ...right.flat() } }]] : right;
  return left.flatMap((first) => factors.map((second) => [...first, ...second]));
}
