import type { AnyObj } from 'mortise/http';
import { branchOf, type Discriminator, discriminatorOf, isDecided } from './discriminator.js';
import { componentAt, isComponentRef, isMarked, isObject, itemSchemas, type Schema, SchemaKeys } from './parts.js';
import { toRegExp } from './pattern.js';
import type { RouteSchemas } from '../route-schemas.js';
import type { Usage } from './usage.js';
import type { Validator } from './validator.js';

/** For each object, the branches of unions that its Standard Schemas have ruled out. */
export type RuledOut = ReadonlyMap<unknown, ReadonlySet<Schema>>;

/** Compiles the removal, from a valid body, of what its class models do not declare or mark as `readOnly`. */
export function compileStrip(
  schema: Schema,
  schemas: RouteSchemas,
  usage: Usage,
): ((body: unknown, ruledOut?: RuledOut) => void) | undefined {
  if (!schemas.reaches(schema, schemas.graph.isClassModel)) return undefined;
  let shape: Shape | undefined;
  return (body, ruledOut) => (shape ??= new Shapes(schemas, usage).of([schema])).strip(body, ruledOut);
}

/** Makes one `Shape` for each set of schemas, which is what lets models refer to themselves. */
class Shapes {
  readonly #keys = new SchemaKeys();
  readonly #shapes = new Map<string, Shape>();
  readonly models = new Set<AnyObj>();

  constructor(
    readonly schemas: RouteSchemas,
    readonly usage: Usage,
  ) {}

  of(schemas: readonly unknown[]): Shape {
    const parts = new Set<AnyObj>();
    for (const schema of schemas) this.#gather(schema, parts);
    const key = this.#keys.of([...parts]);
    if (!this.#shapes.has(key)) this.#shapes.set(key, new Shape([...parts], this));
    return this.#shapes.get(key)!;
  }

  /** Adds a schema and those that are certain to apply along with it. A Standard Schema does its own stripping. */
  #gather(schema: unknown, parts: Set<AnyObj>): void {
    if (!isObject(schema) || parts.has(schema)) return;
    parts.add(schema);
    if (isComponentRef(schema.$ref) && !this.schemas.graph.isStandard(schema)) {
      const target = componentAt(schema.$ref, this.schemas.api.components);
      if (this.schemas.graph.isClassModel(schema)) this.models.add(target as AnyObj);
      this.#gather(target, parts);
    }
    const onlyChoices = schema.discriminator
      ? []
      : containerBranchesOf(schema).filter((branches) => branches.length === 1);
    for (const part of [schema.allOf, ...onlyChoices].flat()) this.#gather(part, parts);
  }
}

/** All the schemas that apply at one place in a body. What lies below it is worked out when a body first goes there. */
class Shape {
  /** The declared properties. `null` marks one that is to be removed. */
  #properties: Map<string, Shape | null> | undefined;
  #items: Shape[] | undefined;
  #others: Shape | undefined;
  readonly #branches: AnyObj[] = [];
  readonly #discriminators: Discriminator[] = [];
  readonly #validators = new Map<Schema, Validator>();
  readonly #tagged = new Map<Schema, Shape>();
  readonly #patterns: [RegExp, unknown][];
  readonly #isModel: boolean;
  readonly #isClosed: boolean;

  constructor(
    private readonly parts: AnyObj[],
    private readonly shapes: Shapes,
  ) {
    for (const part of parts) this.#noteChoices(part);
    this.#patterns = parts
      .flatMap((part) => Object.entries((part.patternProperties ?? {}) as object))
      .map(([pattern, schema]) => [toRegExp(pattern), schema]);
    this.#isModel = parts.some((part) => shapes.models.has(part));
    this.#isClosed = this.#isModel && !parts.some((part) => othersOf(part) !== undefined);
  }

  strip(value: unknown, ruledOut: RuledOut | undefined): void {
    if (!isObject(value) || this.parts.length === 0) return;
    const narrower = this.#narrow(value, ruledOut);
    if (narrower) narrower.strip(value, ruledOut);
    else if (Array.isArray(value)) this.#stripItems(value, ruledOut);
    else this.#stripProperties(value, ruledOut);
  }

  #noteChoices(part: AnyObj): void {
    const { components } = this.shapes.schemas.api;
    const discriminator = discriminatorOf(part, components);
    const unions = containerBranchesOf(discriminator?.keyword ? { ...part, [discriminator.keyword]: [] } : part);
    this.#branches.push(...unions.flat().filter((branch) => !this.parts.includes(branch)));
    if (!discriminator || isDecided(part, this.parts, components)) return;
    const choices = [...discriminator.branches.values(), ...discriminator.untagged];
    if (!choices.some((branch) => this.parts.includes(branch as AnyObj))) this.#discriminators.push(discriminator);
  }

  /** The shape that also has the branches which this value takes, if it takes any. */
  #narrow(value: AnyObj, ruledOut: RuledOut | undefined): Shape | undefined {
    let candidates: readonly Schema[] = this.#branches;
    for (const discriminator of this.#discriminators) {
      const branch = branchOf(discriminator, value);
      if (isObject(branch)) {
        if (!this.#tagged.has(branch)) this.#tagged.set(branch, this.shapes.of([...this.parts, branch]));
        return this.#tagged.get(branch);
      }
      candidates = [...candidates, ...discriminator.untagged.filter(isObject)];
    }
    if (candidates.length === 0) return undefined;
    const matching = candidates.filter((branch) => !ruledOut?.get(value)?.has(branch) && this.#matches(branch, value));
    return matching.length > 0 ? this.shapes.of([...this.parts, ...matching]) : undefined;
  }

  #matches(branch: Schema, value: unknown): boolean {
    const { schemas, usage } = this.shapes;
    if (!this.#validators.has(branch)) this.#validators.set(branch, schemas.validatorOf(branch, usage, this.parts));
    return this.#validators.get(branch)!.accepts(value);
  }

  #stripItems(list: unknown[], ruledOut: RuledOut | undefined): void {
    const items = (this.#items ??= this.#planItems());
    const last = items.length - 1;
    for (let index = 0; index < list.length; index++) items[Math.min(index, last)]!.strip(list[index], ruledOut);
  }

  #stripProperties(object: AnyObj, ruledOut: RuledOut | undefined): void {
    const properties = (this.#properties ??= this.#planProperties());
    for (const key in object) {
      const declared = properties.get(key);
      const shape = declared === undefined ? this.#undeclared(key) : declared;
      if (shape) shape.strip(object[key], ruledOut);
      else delete object[key];
    }
  }

  #undeclared(key: string): Shape | null {
    const matching = this.#patterns.length > 0 && this.#patterns.filter(([pattern]) => pattern.test(key));
    if (matching && matching.length > 0) return this.shapes.of(matching.map(([, schema]) => schema));
    return this.#isClosed ? null : (this.#others ??= this.shapes.of(this.parts.map(othersOf)));
  }

  /** One for each place of a tuple, and a last one for the rest. */
  #planItems(): Shape[] {
    const prefixOf = (part: AnyObj): unknown[] => (part.prefixItems ?? []) as unknown[];
    const length = Math.max(...this.parts.map((part) => prefixOf(part).length)) + 1;
    return Array.from({ length }, (_, index) => this.shapes.of(itemSchemas(this.parts, index)));
  }

  #planProperties(): Map<string, Shape | null> {
    const { components } = this.shapes.schemas.api;
    const entries = this.parts.flatMap((part) => Object.entries((part.properties ?? {}) as Record<string, Schema>));
    return new Map(
      entries.map(([key]) => {
        const schemas = entries.filter(([other]) => other === key).map(([, schema]) => schema);
        const isReadOnly = this.#isModel && schemas.some((schema) => isMarked(schema, 'readOnly', components));
        return [key, isReadOnly ? null : this.shapes.of(schemas)];
      }),
    );
  }
}

/** The branches of `anyOf` and of `oneOf` that an object or an array could match. A nullable model has just one. */
function containerBranchesOf(schema: AnyObj): AnyObj[][] {
  const mayHoldMembers = ({ type = 'object' }: AnyObj): boolean =>
    [type].flat().some((name) => name === 'object' || name === 'array');
  const unions = [schema.anyOf ?? [], schema.oneOf ?? []] as unknown[][];
  return unions.map((branches) => branches.filter(isObject).filter(mayHoldMembers));
}

function othersOf(schema: AnyObj): unknown {
  return schema.additionalProperties ?? schema.unevaluatedProperties;
}
