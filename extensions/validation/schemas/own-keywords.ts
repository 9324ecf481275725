/** Stands in for a `$ref` to a component that is compiled apart. Its value is an index into the validator's `links`. */
export const LINK = 'mortise:link';

/** Stands in for a `type` that allows numbers, since Ajv's own takes no `bigint`. */
export const NUMERIC_TYPE = 'mortise:type';

export interface NumericType {
  readonly types: readonly string[];
  /** The largest integer, of either sign, that a number may be. Past it, digits may have been lost. */
  readonly largest?: number;
}

/** The width of an `int32` or an `int64`, which Ajv checks only for numbers. */
export const BITS = 'mortise:bits';

/** Carries to a fault's message what the compiled schema has otherwise lost. */
export const NOTES = 'mortise:notes';

export interface Notes {
  readonly tags?: string;
  readonly example?: string;
  readonly anyOf?: string;
  readonly oneOf?: string;
}

/** Marks a schema whose `required` holds for `readOnly` properties too. */
export const ALWAYS_REQUIRED = 'mortise:alwaysRequired';
