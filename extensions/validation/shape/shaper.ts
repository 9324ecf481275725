import type { ApiDescription } from 'mortise/openapi';
import type { Schema } from '../schemas/parts.js';
import { SchemaGraph, type SchemaTest } from '../schemas/schema-graph.js';
import { redact } from './redact.js';
import { Shapes, type Variant } from './shape.js';
import { forgetOutcomes } from './union.js';
import { type Writer, Writers } from './writers.js';

/** Makes the test of whether a value passes a schema. */
export type CompileTest = (schema: Schema) => (value: unknown) => boolean;

/** Turns a generation's response schemas into functions. Each is compiled on first use, and may throw a `Misfit`. */
export class Shaper {
  readonly #graph: SchemaGraph;
  readonly #shapes: Shapes;
  readonly #isBigInt: SchemaTest = (schema) => this.#graph.api.runtimeTypeOf(schema) === 'bigint';
  readonly #isUnknownRef: SchemaTest = (schema) =>
    schema.$dynamicRef !== undefined || (schema.$ref !== undefined && this.#graph.targetOf(schema) === undefined);
  #writers: Writers | undefined;

  constructor(api: ApiDescription) {
    this.#graph = new SchemaGraph(api);
    this.#shapes = new Shapes(this.#graph);
  }

  /** Whether a value of this schema may hold something `writeOnly`, if only as an instance of another model. */
  mayHoldSecrets(schema: Schema): boolean {
    return this.#shapes.hasSecrets(schema) || this.#shapes.secretModels.size > 0;
  }

  declaresBigInt(schema: Schema): boolean {
    return this.#graph.reaches(schema, this.#isBigInt);
  }

  hasUnknownRef(schema: Schema): boolean {
    return this.#graph.reaches(schema, this.#isUnknownRef);
  }

  /** Gives a value without what any of the schemas marks `writeOnly`. */
  redactorOf(schemas: readonly Schema[]): (value: unknown) => unknown {
    let shapes: ReturnType<Shapes['of']>[] | undefined;
    return (value) => redact(value, (shapes ??= schemas.map((schema) => this.#shapes.of([schema]))));
  }

  /** Gives the JSON of what the schema declares. `compileTest` is used only where several branches of a union fit. */
  writerOf(schema: Schema, compileTest: CompileTest): (value: unknown) => string {
    const writers = (this.#writers ??= new Writers(judgeBy(compileTest)));
    let writer: Writer | undefined;
    return (value) => {
      try {
        return (writer ??= writers.of(this.#shapes.of([schema]))).write(value, 0);
      } finally {
        forgetOutcomes();
      }
    };
  }
}

function judgeBy(compileTest: CompileTest): (variant: Variant, json: string) => boolean {
  const tests = new Map<Variant, (value: unknown) => boolean>();
  return (variant, json) => {
    if (!tests.has(variant)) tests.set(variant, compileTest({ allOf: variant.parts }));
    return tests.get(variant)!(JSON.parse(json));
  };
}
