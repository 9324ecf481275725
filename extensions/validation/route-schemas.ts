import { MortiseError } from 'mortise';
import type { ApiDescription } from 'mortise/openapi';
import type { Route } from 'mortise/routing';
import type { ReferenceObject } from 'openapi3-ts/oas31';
import { bundle, type Schema, type Usage } from './bundle.js';
import type { CompileSchema } from './schema-cache.js';
import type { Validator } from './validator.js';

/** What one route's checks are compiled with. */
export class RouteSchemas {
  constructor(
    readonly route: Route,
    readonly api: ApiDescription,
    private readonly compile: CompileSchema,
  ) {}

  readonly resolve = <T>(value: T | ReferenceObject): T => this.api.resolve(value);

  validatorOf(schema: Schema, usage: Usage): Validator {
    try {
      return this.compile(JSON.stringify(bundle(schema, this.api.components, usage).schema));
    } catch (error) {
      throw new MortiseError(
        'UNENFORCEABLE_SCHEMA',
        `A schema of ${this.route.toString()} cannot be compiled: ${(error as Error).message}. Correct it, and refer ` +
          "only to what is under '#/components'.",
      );
    }
  }

  isClassModel(ref: string): boolean {
    const model = this.api.modelOf(ref);
    return model !== undefined && !('~standard' in model);
  }

  reachesClassModel(schema: Schema): boolean {
    return bundle(schema, this.api.components, 'request').refs.some((ref) => this.isClassModel(ref));
  }
}
