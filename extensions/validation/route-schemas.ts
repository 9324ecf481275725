import { MortiseError } from 'mortise';
import type { AnyObj } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import type { Route } from 'mortise/routing';
import type { ReferenceObject } from 'openapi3-ts/oas31';
import { peersOf, type Schema } from './schemas/parts.js';
import type { ValidatorsOf } from './schemas/schema-cache.js';
import type { SchemaGraph, SchemaTest } from './schemas/schema-graph.js';
import type { Usage } from './schemas/usage.js';
import type { Validator } from './schemas/validator.js';
import type { Validators } from './schemas/validators.js';

/** What one route's checks are compiled with. */
export class RouteSchemas {
  readonly graph: SchemaGraph;
  readonly #validators: Validators;

  constructor(
    readonly route: Route,
    readonly api: ApiDescription,
    validatorsOf: ValidatorsOf,
  ) {
    this.#validators = validatorsOf(api);
    this.graph = this.#validators.graph;
  }

  readonly resolve = <T>(value: T | ReferenceObject): T => this.api.resolve(value);

  /**
   * In a request it lets anything pass for a Standard Schema, which is run afterwards, unless `isLiteral` asks for its
   * JSON Schema. `beside` are the other schemas that apply to the same value.
   */
  validatorOf(schema: Schema, usage: Usage, beside: readonly AnyObj[] = [], isLiteral = false): Validator {
    try {
      return this.#validators.of({ schema, peers: peersOf(schema, beside, this.api.components), isLiteral }, usage);
    } catch (error) {
      throw new MortiseError(
        'UNENFORCEABLE_SCHEMA',
        `A schema of ${this.route.toString()} cannot be compiled: ${(error as Error).message}. Correct it, and refer ` +
          "only to what is under '#/components'.",
      );
    }
  }

  /** Whether `test` holds anywhere in or behind a schema. Give every route the same function, whose answers are kept. */
  reaches(schema: Schema, test: SchemaTest): boolean {
    return this.graph.reaches(schema, test);
  }
}
