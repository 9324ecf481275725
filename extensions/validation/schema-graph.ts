import type { AnyObj } from 'mortise/http';
import type { ApiDescription, StandardSchema } from 'mortise/openapi';
import { discriminatorOf } from './discriminator.js';
import { componentAt, isComponentRef, isObject, type Schema } from './parts.js';
import { subschemasOf } from './subschemas.js';

export type SchemaTest = (schema: AnyObj) => boolean;

/** Answers questions about all that a schema leads to. Each test visits each schema of a generation only once. */
export class SchemaGraph {
  readonly components: object;
  readonly #answers = new WeakMap<SchemaTest, Map<AnyObj, boolean>>();

  constructor(private readonly api: ApiDescription) {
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
      if (test(schema)) reaching.add(schema);
      for (const next of this.#successorsOf(schema)) {
        if (answers.get(next)) reaching.add(schema);
        else if (referrers.has(next)) referrers.get(next)!.push(schema);
        else if (!answers.has(next)) referrers.set(next, [schema]);
      }
    }
    for (const schema of reaching) for (const referrer of referrers.get(schema)!) reaching.add(referrer);
    for (const schema of referrers.keys()) answers.set(schema, reaching.has(schema));
    return reaching.has(root);
  }

  #successorsOf(schema: AnyObj): AnyObj[] {
    const target = isComponentRef(schema.$ref) ? componentAt(schema.$ref, this.components) : undefined;
    const branches = discriminatorOf(schema, this.components)?.branches.values() ?? [];
    return [...subschemasOf(schema), target, ...branches].filter(isObject);
  }
}
