import type { AnyObj } from 'mortise/http';
import { isObject, type Schema } from '../schemas/parts.js';
import type { SchemaGraph, SchemaTest } from '../schemas/schema-graph.js';
import { listOf } from '../schemas/subschemas.js';
import { type Branch, Branches, conditionalsOf, intersect, valuesIn } from './branches.js';
import { type Member, namesIn, patternsIn, requiredIn, schemasOfMember } from './members.js';

/** Keywords that make a schema with a `$ref` more than another name for its target. */
const STRUCTURAL =
  /^(?:type|enum|const|required|writeOnly|discriminator|then|else|dependentSchemas|items|properties|\w+(?:Of|Items|Properties))$/;

const isWriteOnly: SchemaTest = ({ writeOnly }) => writeOnly === true;

/** The schemas that bear on one place in an answer. */
interface Sources {
  /** The value is written by these. */
  readonly schemas: readonly Schema[];
  /** Other branches of a union that the value may belong to. What they mark `writeOnly` is left out. */
  readonly rivals: readonly Schema[];
  /** Branches with another tag, and the value's own class. They hide only what `schemas` do not name. */
  readonly bystanders: readonly Schema[];
}

/** What becomes of a property or an item. */
export interface MemberRule {
  readonly shape: Shape;
  /** Whether it is `writeOnly`. */
  readonly isSecret: boolean;
  /** Whether shaping sends it. */
  readonly isSent: boolean;
}

/** A variant's rivals and bystanders, flattened, with all that they and the variant say of particular members. */
interface OtherSchemas {
  readonly rivals: AnyObj[];
  readonly bystanders: AnyObj[];
  readonly names: ReadonlySet<string>;
  readonly patterns: readonly RegExp[];
  readonly tupleLength: number;
  /** The `writeOnly` properties of the models that these are derived from. */
  readonly omittedSecrets: readonly string[];
}

/** Makes a generation's shapes. Places with the same schemas share one, so each component is worked out once. */
export class Shapes {
  readonly branches: Branches;
  readonly #ids = new Map<Schema, number>();
  readonly #shapes = new Map<string, Shape>();
  readonly #hides: SchemaTest = (schema) => isWriteOnly(schema) || this.graph.api.omittedSecretsOf(schema).length > 0;
  #models: Map<unknown, Schema> | undefined;

  constructor(readonly graph: SchemaGraph) {
    this.branches = new Branches(graph);
  }

  /** Whether anything in or behind a schema is `writeOnly`. */
  hasSecrets(schema: Schema): boolean {
    return this.graph.reaches(schema, this.#hides);
  }

  /** The schemas of the class models that have something to hide, by prototype. */
  get secretModels(): ReadonlyMap<unknown, Schema> {
    if (this.#models) return this.#models;
    const { api } = this.graph;
    this.#models = new Map();
    for (const [name, schema] of Object.entries((api.components.schemas ?? {}) as Record<string, Schema>)) {
      const model = api.modelOf(`#/components/schemas/${name}`);
      if (typeof model !== 'function' || '~standard' in model) continue;
      if (this.hasSecrets(schema)) this.#models.set(model.prototype, schema);
    }
    return this.#models;
  }

  /** The schema of the value's class, or of its nearest ancestor, if that has something to hide. */
  secretModelOf(value: object): Schema | undefined {
    const models = this.secretModels;
    if (models.size === 0) return undefined;
    for (let type: unknown = Object.getPrototypeOf(value); type; type = Object.getPrototypeOf(type)) {
      if (models.has(type)) return models.get(type);
    }
    return undefined;
  }

  of(schemas: readonly Schema[], rivals: readonly Schema[] = [], bystanders: readonly Schema[] = []): Shape {
    const own = this.#distinct(schemas.filter((schema) => schema !== true));
    const withSecrets = (others: readonly Schema[]): Schema[] =>
      this.#distinct(others).filter((other) => !own.includes(other) && this.hasSecrets(other));
    const sources = { schemas: own, rivals: withSecrets(rivals), bystanders: withSecrets(bystanders) };
    const key = Object.values(sources)
      .map((list) => list.map((schema) => this.#idOf(schema)).sort())
      .join(';');
    if (!this.#shapes.has(key)) this.#shapes.set(key, new Shape(this, sources));
    return this.#shapes.get(key)!;
  }

  #distinct(schemas: readonly Schema[]): Schema[] {
    return [...new Set(schemas.map((schema) => this.#unaliased(schema)))];
  }

  #unaliased(schema: Schema): Schema {
    const target = isObject(schema) ? this.graph.targetOf(schema) : undefined;
    return target === undefined || Object.keys(schema).some((keyword) => STRUCTURAL.test(keyword)) ? schema : target;
  }

  #idOf(schema: Schema): number {
    if (!this.#ids.has(schema)) this.#ids.set(schema, this.#ids.size);
    return this.#ids.get(schema)!;
  }
}

/** What may stand in one place of an answer. Nothing is worked out until a value stands there. */
export class Shape {
  #variants: Variant[] | undefined;
  #hasSecrets: boolean | undefined;
  readonly #withModels = new Map<Schema, Shape>();

  constructor(
    readonly shapes: Shapes,
    readonly sources: Sources,
  ) {}

  get variants(): readonly Variant[] {
    return (this.#variants ??= this.shapes.branches.of(this.sources.schemas).map((parts) => new Variant(this, parts)));
  }

  /** Whether anything `writeOnly` is declared at or below this place. */
  get hasSecrets(): boolean {
    return (this.#hasSecrets ??= Object.values(this.sources)
      .flat()
      .some((schema) => this.shapes.hasSecrets(schema as Schema)));
  }

  /** The shape for an instance, whose class may hide more than its place does. */
  forInstance(instance: object): Shape {
    const model = this.shapes.secretModelOf(instance);
    if (model === undefined) return this;
    if (!this.#withModels.has(model)) {
      const { schemas, rivals, bystanders } = this.sources;
      this.#withModels.set(model, this.shapes.of(schemas, rivals, [...bystanders, model]));
    }
    return this.#withModels.get(model)!;
  }
}

/** One branch of a shape. */
export class Variant {
  /** `undefined` allows any type. With `number` comes `integer`. */
  readonly types: readonly string[] | undefined;
  readonly names: ReadonlySet<string>;
  readonly required: ReadonlySet<string>;
  /** Those under `then`, `else` and `dependentSchemas`. What they declare is sent whether or not the condition holds. */
  readonly #conditional: AnyObj[];
  /** An object that says nothing of its properties may have any. */
  readonly #isFreeForm: boolean;
  readonly #rules = new Map<Member, MemberRule>();
  /** A client can choose a map's keys, so these are kept by which patterns a key matches, and not by key. */
  readonly #unnamedRules = new Map<Member, MemberRule>();
  #tags: [key: string, values: unknown[]][] | undefined;
  #others: OtherSchemas | undefined;

  constructor(
    private readonly shape: Shape,
    readonly parts: Branch,
  ) {
    this.#conditional = shape.shapes.branches.related(parts.flatMap(conditionalsOf));
    this.types = intersect([...parts.map(declaredTypes), valuesIn(parts)?.flatMap(typesOfValue)]);
    this.names = namesIn([...parts, ...this.#conditional]);
    this.required = new Set(requiredIn(parts));
    this.#isFreeForm = !parts.some((part) => Object.keys(part).some((keyword) => /properties$/i.test(keyword)));
  }

  /** Whether it sends properties that it does not name. */
  get isOpen(): boolean {
    const opens = (part: AnyObj): unknown =>
      part.patternProperties ?? (part.additionalProperties || part.unevaluatedProperties);
    return this.#isFreeForm || [...this.parts, ...this.#conditional].some(opens);
  }

  /** The items from this index on have one shape. */
  get tupleLength(): number {
    return this.#otherSchemas().tupleLength;
  }

  /** The properties that have fixed values, by which a union tells its branches apart. */
  get tags(): readonly [key: string, values: unknown[]][] {
    return (this.#tags ??= [...this.names].flatMap((key): [string, unknown[]][] => {
      const values = this.shape.shapes.branches.valuesOf(schemasOfMember(this.parts, key));
      return values?.length && values.every((value) => value === null || typeof value !== 'object')
        ? [[key, values]]
        : [];
    }));
  }

  allows(type: string): boolean {
    return this.types?.includes(type) ?? true;
  }

  matchesTags(object: AnyObj): boolean {
    return this.tags.every(([key, values]) => {
      const tag: unknown = object[key];
      return values.includes(tag) || ((tag === undefined || tag === null) && !this.required.has(key));
    });
  }

  ruleFor(member: Member): MemberRule {
    const { names, patterns, tupleLength } = this.#otherSchemas();
    if (typeof member === 'number') return this.#cached(this.#rules, Math.min(member, tupleLength), member);
    if (names.has(member)) return this.#cached(this.#rules, member, member);
    const matches = patterns.map((pattern) => Number(pattern.test(member))).join('');
    return this.#cached(this.#unnamedRules, matches, member);
  }

  #cached(rules: Map<Member, MemberRule>, key: Member, member: Member): MemberRule {
    let rule = rules.get(key);
    if (!rule) rules.set(key, (rule = this.#resolve(member)));
    return rule;
  }

  #resolve(member: Member): MemberRule {
    const sources = this.#sourcesOf(member);
    const { schemas, rivals, bystanders } = sources;
    const isDeclared = schemas.length > 0 || typeof member === 'number' || this.#isFreeForm || this.names.has(member);
    const isSecret = this.#isSecret(sources, member);
    const isSent = isDeclared && !isSecret && !schemas.includes(false);
    return { shape: this.shape.shapes.of(schemas, rivals, bystanders), isSecret, isSent };
  }

  #sourcesOf(member: Member): Sources {
    const { rivals, bystanders } = this.#otherSchemas();
    const each = (parts: AnyObj[]): Schema[] => parts.flatMap((part) => schemasOfMember([part], member));
    const own = schemasOfMember(this.parts, member);
    const conditional = each(this.#conditional);
    const schemas = own.length > 0 || conditional.length === 0 ? own : [{ anyOf: conditional }];
    return { schemas, rivals: each(rivals), bystanders: each(bystanders) };
  }

  #isSecret({ schemas, rivals, bystanders }: Sources, member: Member): boolean {
    const isNamed = typeof member === 'string' && this.names.has(member);
    if (!isNamed && this.#otherSchemas().omittedSecrets.includes(member as string)) return true;
    const related = this.shape.shapes.branches.related([...schemas, ...rivals, ...(isNamed ? [] : bystanders)]);
    return related.some(isWriteOnly);
  }

  #otherSchemas(): OtherSchemas {
    if (this.#others) return this.#others;
    const { shapes, sources, variants } = this.shape;
    const rivals = new Set([...this.#conditional, ...shapes.branches.related(sources.rivals)]);
    const bystanders = new Set(shapes.branches.related(sources.bystanders));
    for (const other of variants) {
      const parts = [...other.parts, ...other.#conditional].filter(
        (part) => !this.parts.includes(part) && shapes.hasSecrets(part),
      );
      for (const part of parts) (this.#excludes(other) ? bystanders : rivals).add(part);
    }
    const all = [...this.parts, ...rivals, ...bystanders];
    const patterns = all.flatMap(patternsIn).map(([pattern]) => pattern);
    const omittedSecrets = all.flatMap((part) => shapes.graph.api.omittedSecretsOf(part));
    return (this.#others = {
      rivals: [...rivals],
      bystanders: [...bystanders],
      names: new Set([...namesIn(all), ...omittedSecrets]),
      omittedSecrets,
      patterns,
      tupleLength: Math.max(0, ...all.map((part) => listOf(part, 'prefixItems').length)),
    });
  }

  /** Whether a tag proves that a value of this variant is not of the other. */
  #excludes(other: Variant): boolean {
    const theirs = new Map(other.tags);
    return this.tags.some(
      ([key, values]) => this.required.has(key) && theirs.get(key)?.every((value) => !values.includes(value)),
    );
  }
}

function declaredTypes({ type }: AnyObj): string[] | undefined {
  if (type === undefined) return undefined;
  const types = [type as string | string[]].flat();
  return types.includes('number') ? [...types, 'integer'] : types;
}

function typesOfValue(value: unknown): string[] {
  if (typeof value === 'number') return Number.isInteger(value) ? ['integer'] : ['number', 'integer'];
  return [value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value];
}
