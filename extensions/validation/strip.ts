import type { AnyObj } from 'mortise/http';
import { componentAt, isComponentRef, isMarked, type Schema, type Usage } from './bundle.js';
import { toRegExp } from './pattern.js';
import type { RouteSchemas } from './route-schemas.js';

/** Compiles the removal, from a valid body, of what its class models do not declare or mark as `readOnly`. */
export function compileStrip(
  schema: Schema,
  schemas: RouteSchemas,
  usage: Usage,
): ((body: unknown) => void) | undefined {
  if (!schemas.reachesClassModel(schema)) return undefined;
  const shape = new Shapes(schemas, usage).of([schema]);
  return (body) => shape.strip(body);
}

/** Makes one `Shape` for each set of schemas, which is what lets models refer to themselves. */
class Shapes {
  readonly #ids = new Map<AnyObj, number>();
  readonly #shapes = new Map<string, Shape>();
  readonly #tests = new Map<AnyObj, (value: unknown) => boolean>();
  readonly models = new Set<AnyObj>();

  constructor(
    readonly schemas: RouteSchemas,
    private readonly usage: Usage,
  ) {}

  of(schemas: readonly unknown[]): Shape {
    const parts = new Set<AnyObj>();
    for (const schema of schemas) this.#gather(schema, parts);
    for (const part of parts) if (!this.#ids.has(part)) this.#ids.set(part, this.#ids.size);
    const key = [...parts].map((part) => this.#ids.get(part)).join();
    if (!this.#shapes.has(key)) this.#shapes.set(key, new Shape([...parts], this));
    return this.#shapes.get(key)!;
  }

  matches(schema: AnyObj, value: unknown): boolean {
    if (!this.#tests.has(schema)) this.#tests.set(schema, this.schemas.validatorOf(schema, this.usage).accepts);
    return this.#tests.get(schema)!(value);
  }

  /** Adds a schema and those that are certain to apply along with it. */
  #gather(schema: unknown, parts: Set<AnyObj>): void {
    if (!isObject(schema) || parts.has(schema)) return;
    parts.add(schema);
    if (isComponentRef(schema.$ref)) {
      const target = componentAt(schema.$ref, this.schemas.api.components);
      if (this.schemas.isClassModel(schema.$ref)) this.models.add(target as AnyObj);
      this.#gather(target, parts);
    }
    const onlyChoices = unionsOf(schema).filter((branches) => branches.length === 1);
    for (const part of [schema.allOf, ...onlyChoices].flat()) this.#gather(part, parts);
  }
}

/** All the schemas that apply at one place in a body. What lies below it is worked out when a body first goes there. */
class Shape {
  /** The declared properties. `null` marks one that is to be removed. */
  #properties: Map<string, Shape | null> | undefined;
  #items: Shape[] | undefined;
  #others: Shape | undefined;
  readonly #branches: AnyObj[];
  readonly #patterns: [RegExp, unknown][];
  readonly #isModel: boolean;
  readonly #isClosed: boolean;

  constructor(
    private readonly parts: AnyObj[],
    private readonly shapes: Shapes,
  ) {
    this.#branches = parts.flatMap((part) => unionsOf(part).flat()).filter((branch) => !parts.includes(branch));
    this.#patterns = parts
      .flatMap((part) => Object.entries((part.patternProperties ?? {}) as object))
      .map(([pattern, schema]) => [toRegExp(pattern), schema]);
    this.#isModel = parts.some((part) => shapes.models.has(part));
    this.#isClosed = this.#isModel && !parts.some((part) => othersOf(part) !== undefined);
  }

  strip(value: unknown): void {
    if (!isObject(value) || this.parts.length === 0) return;
    if (this.#branches.length > 0) {
      const matching = this.#branches.filter((branch) => this.shapes.matches(branch, value));
      if (matching.length > 0) return this.shapes.of([...this.parts, ...matching]).strip(value);
    }
    if (Array.isArray(value)) this.#stripItems(value);
    else this.#stripProperties(value);
  }

  #stripItems(list: unknown[]): void {
    const items = (this.#items ??= this.#planItems());
    const last = items.length - 1;
    for (let index = 0; index < list.length; index++) items[Math.min(index, last)]!.strip(list[index]);
  }

  #stripProperties(object: AnyObj): void {
    const properties = (this.#properties ??= this.#planProperties());
    for (const key in object) {
      const declared = properties.get(key);
      const shape = declared === undefined ? this.#undeclared(key) : declared;
      if (shape) shape.strip(object[key]);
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
    return Array.from({ length }, (_, index) =>
      this.shapes.of(this.parts.map((part): unknown => prefixOf(part)[index] ?? part.items)),
    );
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
function unionsOf(schema: AnyObj): AnyObj[][] {
  const mayHoldMembers = ({ type = 'object' }: AnyObj): boolean =>
    [type].flat().some((name) => name === 'object' || name === 'array');
  const unions = [schema.anyOf ?? [], schema.oneOf ?? []] as unknown[][];
  return unions.map((branches) => branches.filter(isObject).filter(mayHoldMembers));
}

function othersOf(schema: AnyObj): unknown {
  return schema.additionalProperties ?? schema.unevaluatedProperties;
}

function isObject(value: unknown): value is AnyObj {
  return typeof value === 'object' && value !== null;
}
