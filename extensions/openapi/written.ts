import type { Class, ForwardRef } from 'mortise';
import type { DiscriminatorObject, ReferenceObject, SchemaObject } from 'openapi3-ts/oas31';
import type { StandardSchema } from './standard.js';

/** Makes a property required in bodies: `@property({ [REQUIRED]: true })`. Parameters ignore it. */
export const REQUIRED: unique symbol = Symbol('REQUIRED');

/** A model where a schema may stand. */
type ModelName = Class | StandardSchema | ForwardRef;
type Subschema = SchemaWithModels | ReferenceObject | ModelName | boolean;

interface Subschemas {
  readonly allOf?: readonly Subschema[];
  readonly anyOf?: readonly Subschema[];
  readonly oneOf?: readonly Subschema[];
  readonly prefixItems?: readonly Subschema[];
  readonly items?: Subschema;
  readonly not?: Subschema;
  readonly additionalProperties?: Subschema;
  readonly properties?: Readonly<Record<string, Subschema>>;
  readonly discriminator?: Omit<DiscriminatorObject, 'mapping'> & {
    readonly mapping?: Readonly<Record<string, string | ModelName>>;
  };
  readonly exclusiveMinimum?: number | boolean;
  readonly exclusiveMaximum?: number | boolean;
}

/** A schema in which models stand for subschemas, and which may use OpenAPI 3.0's spelling. */
export interface SchemaWithModels extends Omit<SchemaObject, keyof Subschemas>, Subschemas {
  readonly [REQUIRED]?: boolean;
  readonly nullable?: boolean;
}

/** A part of a document, in which each `schema` may be a model or mention some. */
export type WithModels<Part> = 0 extends 1 & Part
  ? Part
  : Part extends object
    ? { [Key in keyof Part]: Key extends 'schema' ? Part[Key] | Subschema : WithModels<Part[Key]> }
    : Part;
