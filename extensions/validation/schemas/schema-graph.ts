import type { AnyObj } from 'mortise/http';
import type { ApiDescription, StandardSchema } from 'mortise/openapi';
import { discriminatorOf } from './discriminator.js';
import { atPointer, componentAt, isComponentRef, isObject, type Schema } from './parts.js';
import { subschemasOf } from './subschemas.js';

export type SchemaTest = (schema: AnyObj) => boolean;

/** Answers questions about all that a schema leads to. Each test visits each schema of a generation only once. */
export class SchemaGraph {
  readonly components: object;
  readonly #answers = new WeakMap<SchemaTest, Map<AnyObj, boolean>>();
  /** What a `$ref` leads to inside a schema that has an `$id`. */
  readonly #localTargets = new Map<AnyObj, Schema | undefined>();
  readonly #resources = new Set<AnyObj>();

  constructor(readonly api: ApiDescription) {
    this.components = api.components;
  }

  standardAt(ref: unknown): StandardSchema | undefined {
    const model = isComponentRef(ref) ? this.api.modelOf(ref) : undefined;
    return model && '~standard' in model ? model : undefined;
  }

  readonly isStandard: SchemaTest = ({ $ref }) => this.standardAt($ref) !== undefined;

  readonly isClassModel: SchemaTest = ({ $ref }) => {
    const model = isComponentRef($ref) ? this.api.modelOf($ref) : undefined;
    return model !== undefined && !('~standard' in model);
  };

  /** Whether `test` holds for the schema, or for any that it holds or refers to. Answers are kept for each `test`. */
  reaches(root: Schema, test: SchemaTest): boolean {
    if (!isObject(root)) return false;
    if (!this.#answers.has(test)) this.#answers.set(test, new Map());
    const answers = this.#answers.get(test)!;
    if (answers.has(root)) return answers.get(root)!;

    // A chain of models can be longer than the stack is deep, so both passes loop over a collection that grows.
    const referrers = new Map<AnyObj, AnyObj[]>([[root, []]]);
    const reaching = new Set<AnyObj>();
    for (const schema of referrers.keys()) {
      const successors = this.#successorsOf(schema);
      if (test(schema)) reaching.add(schema);
      for (const next of successors) {
        if (answers.get(next)) reaching.add(schema);
        else if (referrers.has(next)) referrers.get(next)!.push(schema);
        else if (!answers.has(next)) referrers.set(next, [schema]);
      }
    }
    for (const schema of reaching) for (const referrer of referrers.get(schema)!) reaching.add(referrer);
    for (const schema of referrers.keys()) answers.set(schema, reaching.has(schema));
    return reaching.has(root);
  }

  /** Follows one reference. One that is relative to an `$id` is known once `reaches` has passed that `$id`. */
  targetOf(schema: AnyObj): Schema | undefined {
    return isComponentRef(schema.$ref) ? componentAt(schema.$ref, this.components) : this.#localTargets.get(schema);
  }

  /** What a discriminator leads to. A base need not list these in any union. */
  subtypesOf(schema: AnyObj): Schema[] {
    return [...(discriminatorOf(schema, this.components)?.branches.values() ?? [])];
  }

  #successorsOf(schema: AnyObj): AnyObj[] {
    if (schema.$id !== undefined && !this.#resources.has(schema)) this.#resolveLocalRefs(schema);
    return [...subschemasOf(schema), this.targetOf(schema), ...this.subtypesOf(schema)].filter(isObject);
  }

  #resolveLocalRefs(resource: AnyObj): void {
    this.#resources.add(resource);
    const inside = new Set([resource]);
    for (const schema of inside) {
      const ref: unknown = schema.$ref;
      if (typeof ref === 'string' && /^#(?:\/|$)/.test(ref))
        this.#localTargets.set(schema, atPointer(resource, ref.slice(1)));
      for (const inner of subschemasOf(schema)) if (inner.$id === undefined) inside.add(inner);
    }
  }
}
