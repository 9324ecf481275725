import type { AnyObj } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import { bundle, rewrite, type Target } from './bundle.js';
import { componentAt, isComponentRef, isObject, type Schema, SchemaKeys } from './parts.js';
import { SchemaGraph, type SchemaTest } from './schema-graph.js';
import { SCHEMA_POINTER } from './subschemas.js';
import type { Usage } from './usage.js';
import { type Compile, type Source, Validator } from './validator.js';

/** So many are compiled at start-up, which spares a small application's first requests. The rest wait for theirs. */
const COMPILED_AT_ONCE = 32;
/** Ajv nests its code once for each property or branch, so a schema with many may overflow the stack. */
const MANY_MEMBERS = 500;

/** A generation's validators. Each component has its own, which those that refer to it call. */
export class Validators {
  readonly graph: SchemaGraph;
  readonly #keys = new SchemaKeys();
  readonly #known = new Map<string, Validator>();
  #allowance = COMPILED_AT_ONCE;

  constructor(
    api: ApiDescription,
    private readonly compile: Compile,
  ) {
    this.graph = new SchemaGraph(api);
  }

  /** Throws if the schema cannot be compiled. */
  of(target: Target, usage: Usage): Validator {
    if (this.graph.reaches(target.schema, this.#mayNotCompile)) {
      const read = (): Source => ({ json: JSON.stringify(bundle(target, usage, this.graph)), links: [] });
      return this.#remember(target, usage, read).prepare();
    }
    const validator = this.#linked(target, usage);
    const queue = new Set([validator]);
    for (const next of queue) {
      if (this.#allowance === 0) break;
      if (next.isPrepared) continue;
      this.#allowance--;
      for (const link of next.prepare().links) queue.add(link);
    }
    return validator;
  }

  #linked(target: Target, usage: Usage): Validator {
    const { schema } = target;
    const isAlias = isObject(schema) && Object.keys(schema).join() === '$ref' && !this.graph.isStandard(schema);
    if (isAlias) return this.#linked({ ...target, schema: this.#follow(schema) }, usage);
    return this.#remember(target, usage, () => {
      const links: Validator[] = [];
      const slotOf = (next: Target): number => {
        const link = this.#linked(next, usage);
        return links.includes(link) ? links.indexOf(link) : links.push(link) - 1;
      };
      return { json: JSON.stringify(rewrite(target, usage, this.graph, slotOf)), links };
    });
  }

  #remember({ schema, peers, isLiteral }: Target, usage: Usage, read: () => Source): Validator {
    const key = `${usage} ${isLiteral} ${this.#keys.of([schema, ...peers])}`;
    if (!this.#known.has(key)) this.#known.set(key, new Validator(read, this.compile));
    return this.#known.get(key)!;
  }

  /**
   * The description has checked every schema, so only these can still fail to compile. Ajv gets such a schema at once,
   * and in one piece with its components, since it may point into any of them.
   */
  readonly #mayNotCompile: SchemaTest = (schema) => {
    if (schema.$dynamicRef !== undefined || schema.$recursiveRef !== undefined) return true;
    const lists = [schema.properties, schema.prefixItems, schema.allOf, schema.anyOf, schema.oneOf];
    if (lists.some((list) => isObject(list) && Object.keys(list).length > MANY_MEMBERS)) return true;
    return schema.$ref !== undefined && (!SCHEMA_POINTER.test(schema.$ref as string) || this.#leadsInCircle(schema));
  };

  #leadsInCircle(start: AnyObj): boolean {
    const seen = new Set<Schema>();
    for (let at: Schema = start; isObject(at) && isComponentRef(at.$ref); at = this.#follow(at)) {
      if (seen.has(at)) return true;
      seen.add(at);
    }
    return false;
  }

  #follow({ $ref }: AnyObj): Schema {
    return componentAt($ref as string, this.graph.components);
  }
}
