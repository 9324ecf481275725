import type { AnyObj } from 'mortise/http';
import type { Schema } from '../bundle.js';
import { listOf, mapOf, type SchemaGraph } from './schema-graph.js';

/** One alternative that a schema allows, as the schemas that hold together in it. */
export type Branch = readonly AnyObj[];

/** Combining unions multiplies their branches. A union that would exceed this is treated as a condition is. */
const MAX_BRANCHES = 1024;
const SCHEMAS = '#/components/schemas/';

/** Works `$ref`, `allOf`, unions and discriminators into a flat list of branches. */
export class Branches {
  readonly #tagged = new Map<AnyObj, Schema[] | undefined>();

  constructor(private readonly graph: SchemaGraph) {}

  /** The branches of what satisfies all of `schemas`. */
  of(schemas: readonly Schema[]): Branch[] {
    return schemas.map((schema) => this.#expand(schema, [])).reduce(combine, [[]]);
  }

  /** Every schema that may apply to the same value as these, whichever branch or condition holds. */
  related(schemas: readonly Schema[]): AnyObj[] {
    const found = new Set(schemas.filter(isObject));
    for (const schema of found) {
      const unions = [...listOf(schema, 'anyOf'), ...listOf(schema, 'oneOf')];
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
    const written = [schema.oneOf, schema.anyOf].filter((union) => union !== undefined) as Schema[][];
    if (schema.discriminator === undefined) return written;
    if (!this.#tagged.has(schema)) this.#tagged.set(schema, this.#tag(schema, written[0]));
    const tagged = this.#tagged.get(schema);
    if (!tagged) return written;
    // A subtype that includes its base has chosen its branch already.
    const isChosen = tagged.some((member) => isObject(member) && outer.includes(this.graph.targetOf(member)!));
    return isChosen ? [] : [tagged, ...written.slice(1)];
  }

  /** The members of a union with a discriminator, each of which demands its own tag. */
  #tag(schema: AnyObj, union: Schema[] | undefined): Schema[] | undefined {
    const { propertyName, mapping = {} } = schema.discriminator as { propertyName: string; mapping?: AnyObj };
    return (union ?? this.#familyOf(schema, Object.values(mapping) as string[]))?.map((member) => {
      if (!isObject(member) || typeof member.$ref !== 'string') return member;
      const name = member.$ref.slice(SCHEMAS.length);
      const mapped = Object.keys(mapping).filter((tag) => mapping[tag] === member.$ref);
      const declared = this.#declaredTags(member, propertyName);
      // A mapping's keys are text, even where the tag is a number.
      const tags =
        mapped.length > 0
          ? mapped.map((tag) => declared?.find((value) => String(value) === tag) ?? tag)
          : declared && !declared.includes(name)
            ? declared
            : [name];
      const demand = { required: [propertyName], properties: { [propertyName]: { enum: tags } } };
      return { ...member, allOf: [...listOf(member, 'allOf'), demand] };
    });
  }

  #declaredTags(member: AnyObj, key: string): unknown[] | undefined {
    const parts = new Set<Schema | undefined>([member]);
    for (const part of parts) {
      if (isObject(part)) for (const inner of [this.graph.targetOf(part), ...listOf(part, 'allOf')]) parts.add(inner);
    }
    return this.valuesOf([...parts].filter(isObject).map((part) => mapOf(part, 'properties')[key] ?? true));
  }

  /** A base with a discriminator and no union stands for itself, and for the components that extend it. */
  #familyOf(base: AnyObj, mapped: string[]): Schema[] | undefined {
    const components = Object.entries(mapOf(this.graph.api.components as AnyObj, 'schemas'));
    const family = new Set<Schema | undefined>([base]);
    const extendsFamily = (schema: AnyObj): boolean =>
      listOf(schema, 'allOf').some((parent) => isObject(parent) && family.has(this.graph.targetOf(parent) ?? parent));
    for (let size = 0; size < family.size; ) {
      size = family.size;
      for (const [, schema] of components) if (isObject(schema) && extendsFamily(schema)) family.add(schema);
    }
    const refs = components.filter(([, schema]) => family.has(schema)).map(([name]) => SCHEMAS + name);
    const members = [...new Set([...refs, ...mapped])].map(($ref) => ({ $ref }));
    return members.some((member) => this.graph.targetOf(member) !== base) ? members : undefined;
  }
}

export function isObject(schema: Schema | undefined): schema is AnyObj {
  return typeof schema === 'object';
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
