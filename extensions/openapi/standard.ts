import { isObject } from './json.js';

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}
export type StandardResult =
  { readonly value: unknown; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };
type ToJsonSchema = (options: { target: 'draft-2020-12'; libraryOptions?: Record<string, unknown> }) => object;

/** A Standard Schema that can give its JSON Schema, as Zod 4's can. */
export interface StandardSchema {
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => StandardResult | Promise<StandardResult>;
    readonly jsonSchema: { readonly input: ToJsonSchema; readonly output: ToJsonSchema };
  };
}

export function isStandard(value: unknown): value is StandardSchema {
  return (typeof value === 'function' || isObject(value)) && '~standard' in value;
}
