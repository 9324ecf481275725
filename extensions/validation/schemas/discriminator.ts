import type { AnyObj } from 'mortise/http';
import { pointerTo } from '../faults.js';
import { findComponent, isComponentRef, isObject, partsOf, propertySchemas, type Schema, unionsOf } from './parts.js';

/** How a schema's `discriminator` tells its branches apart. */
export interface Discriminator {
  readonly propertyName: string;
  /** The union that it decides. A parent, whose children name it in their `allOf`, has none. */
  readonly keyword: 'oneOf' | 'anyOf' | undefined;
  /** The branch of each tag. Where several claim one tag, it is a union of those. */
  readonly branches: ReadonlyMap<unknown, Schema>;
  /** The branches that no tag leads to, such as `null`. They judge a value that has no known tag. */
  readonly untagged: readonly Schema[];
}

const SCHEMAS = '#/components/schemas/';
const discriminators = new WeakMap<object, Discriminator | undefined>();
const families = new WeakMap<object, Family>();

/** Gives `undefined` for a schema with no `discriminator`, or with one that leads nowhere. */
export function discriminatorOf(schema: AnyObj, components: object): Discriminator | undefined {
  const written: unknown = schema.discriminator;
  if (!isObject(written) || typeof written.propertyName !== 'string') return undefined;
  if (!discriminators.has(written)) discriminators.set(written, read(schema, written, components));
  return discriminators.get(written);
}

/** The branch that a value's tag picks. A child refers back to its parent, so a caller must not visit a schema twice. */
export function branchOf({ propertyName, branches }: Discriminator, value: unknown): Schema | undefined {
  return isObject(value) ? branches.get(value[propertyName]) : undefined;
}

/** Whether `schema` builds on `parent`, by `$ref` or `allOf`. */
export function inherits(schema: Schema, parent: AnyObj, components: object): boolean {
  return partsOf([schema], components).some((part) => part.discriminator === parent.discriminator);
}

/** A parent's own name is a tag too, which adds nothing to what the parent asks. */
export function isParentItself(branch: Schema, { discriminator }: AnyObj, components: object): boolean {
  return (targetOf(branch, components) as AnyObj).discriminator === discriminator;
}

/** Whether one of the schemas that apply to a value is a child of `parent`, which leaves the tag nothing to pick. */
export function isDecided(parent: AnyObj, parts: readonly AnyObj[], components: object): boolean {
  const branches = [...(discriminatorOf(parent, components)?.branches.values() ?? [])];
  const targets = branches.flatMap((branch) => choicesOf(branch)).map((branch) => targetOf(branch, components));
  const isChild = (part: AnyObj): boolean =>
    targets.includes(part) || familyOf(components).descendantsOf(parent).includes(part);
  return parts.some(
    (part) => part.discriminator !== parent.discriminator && isChild(part) && inherits(part, parent, components),
  );
}

function read(schema: AnyObj, written: AnyObj, components: object): Discriminator | undefined {
  const propertyName = written.propertyName as string;
  const keyword = (['oneOf', 'anyOf'] as const).find((name) => Array.isArray(schema[name]));
  const members = keyword ? (schema[keyword] as Schema[]).flatMap(choicesOf) : familyOf(components).membersOf(schema);
  const branches = new Map<unknown, Schema>();

  for (const [text, name] of Object.entries((written.mapping ?? {}) as object)) {
    const $ref = isComponentRef(name) ? name : SCHEMAS + encodeURIComponent(String(name));
    const target = findComponent($ref, components);
    if (target === undefined) continue;
    const branch = members.find((member) => targetOf(member, components) === target) ?? { $ref };
    for (const tag of tagsSpelled(text, [schema, branch], propertyName, components)) branches.set(tag, branch);
  }
  if (!keyword && branches.size === 0 && members.length < 2) return undefined;

  const mapped = new Set(branches.values());
  const claims = new Map<unknown, Schema[]>();
  for (const member of members) {
    const allowed = allowedTags(member, propertyName, components);
    const name = mapped.has(member) ? undefined : nameOf(member);
    const isNamed = name !== undefined && (allowed?.includes(name) ?? true);
    if (isNamed && !branches.has(name)) branches.set(name, member);
    for (const tag of allowed ?? []) claims.set(tag, [...(claims.get(tag) ?? []), member]);
  }
  for (const [tag, claimants] of claims) {
    if (branches.has(tag)) continue;
    // A parent's `enum` lists its children's tags as well as its own.
    const children = claimants.filter((one) => !isParentItself(one, schema, components));
    const chosen = children.length > 0 ? children : claimants;
    branches.set(tag, chosen.length === 1 ? chosen[0]! : { [keyword ?? 'anyOf']: chosen });
  }

  const tagged = new Set([...branches.values()].flatMap(choicesOf));
  const untagged = keyword ? members.filter((member) => !tagged.has(member)) : [];
  return branches.size > 0 ? { propertyName, keyword, branches, untagged } : undefined;
}

/** A branch that is nothing but a union stands for its own branches. `nullable` wraps a union in this way. */
function choicesOf(branch: Schema): Schema[] {
  const [keyword, ...others] = Object.keys(branch);
  const isUnion = others.length === 0 && (keyword === 'oneOf' || keyword === 'anyOf');
  return isUnion ? ((branch as AnyObj)[keyword] as Schema[]).flatMap(choicesOf) : [branch];
}

function targetOf(branch: Schema, components: object): Schema | undefined {
  return isObject(branch) && isComponentRef(branch.$ref) ? findComponent(branch.$ref, components) : branch;
}

function nameOf(branch: Schema): string | undefined {
  const ref: unknown = (branch as AnyObj).$ref;
  return isComponentRef(ref) ? decodeURIComponent(ref.slice(ref.lastIndexOf('/') + 1)) : undefined;
}

/** A mapping's keys are text, also where the tag is a number or a boolean. */
function tagsSpelled(text: string, schemas: Schema[], name: string, components: object): unknown[] {
  const tagParts = partsOf(propertySchemas(partsOf(schemas, components), name), components);
  const listed = tagParts.flatMap((part) => valuesOf(part) ?? []).filter((value) => String(value) === text);
  if (listed.length > 0) return listed;
  const types = tagParts.flatMap(({ type }) => type as unknown);
  if (types.includes('boolean') && (text === 'true' || text === 'false')) return [text === 'true'];
  return (types.includes('integer') || types.includes('number')) && String(+text) === text ? [+text] : [text];
}

/** The tags that a branch's `const` and `enum` leave, or `undefined` if it takes any. */
function allowedTags(branch: Schema, name: string, components: object, outer: AnyObj[] = []): unknown[] | undefined {
  const parts = partsOf([branch], components).filter((part) => !outer.includes(part));
  const own = partsOf(propertySchemas(parts, name), components).map(valuesOf);
  const nested = parts.flatMap(unionsOf).map((union) => {
    const lists = union.map((one) => allowedTags(one, name, components, [...outer, ...parts]));
    return lists.includes(undefined) ? undefined : lists.flat();
  });
  const [first, ...rest] = [...own, ...nested].filter((list) => list !== undefined);
  return first && [...new Set(first)].filter((tag) => rest.every((list) => list.includes(tag)));
}

function valuesOf(schema: AnyObj): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
}

function familyOf(components: object): Family {
  if (!families.has(components)) families.set(components, new Family(components));
  return families.get(components)!;
}

/** Which components name which in their `allOf`. */
class Family {
  readonly #refs = new Map<AnyObj, string>();
  readonly #children = new Map<unknown, AnyObj[]>();
  /** By their `discriminator`, which a resolved copy of a component shares with it. */
  readonly #parents = new Map<unknown, AnyObj>();

  constructor(components: { schemas?: object }) {
    for (const [name, schema] of Object.entries(components.schemas ?? {})) {
      if (!isObject(schema)) continue;
      this.#refs.set(schema, SCHEMAS + encodeURIComponent(pointerTo(name).slice(1)));
      if (schema.discriminator) this.#parents.set(schema.discriminator, schema);
      for (const base of (schema.allOf ?? []) as Schema[]) {
        const parent = targetOf(base, components);
        if (!this.#children.has(parent)) this.#children.set(parent, []);
        this.#children.get(parent)!.push(schema);
      }
    }
  }

  /** The parent itself comes first. */
  descendantsOf({ discriminator }: AnyObj): AnyObj[] {
    const found = new Set([this.#parents.get(discriminator)].filter(isObject));
    for (const member of found) for (const child of this.#children.get(member) ?? []) found.add(child);
    return [...found];
  }

  membersOf(parent: AnyObj): Schema[] {
    return this.descendantsOf(parent).map((member) => ({ $ref: this.#refs.get(member) }));
  }
}
