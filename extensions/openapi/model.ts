import type { Class, ForwardRef } from 'mortise';
import type { SchemaObject } from 'openapi3-ts/oas31';

/** Makes a property required in bodies: `@property({ [REQUIRED]: true })`. Parameters ignore it. */
export const REQUIRED: unique symbol = Symbol('REQUIRED');

/** A JSON Schema 2020-12. `nullable: true` is short for allowing `null` too. */
export type PropertySchema = SchemaObject & { [REQUIRED]?: boolean; nullable?: boolean; [keyword: string]: unknown };

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}
type StandardResult =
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

/** A class, `String` and the like, or a Standard Schema. `[A]` is an array of `A`, and `[A, B]` an array of either. */
export type Model = Class | StandardSchema | ForwardRef | readonly Model[];

/** Says what reflection cannot: an enum's values, an array's items, or the model behind a union or a cycle. */
export interface PropertyHint {
  readonly enum?: object;
  readonly array?: Model;
  readonly model?: Model;
}

export interface Property {
  /** Such as `Post.title`, for messages. */
  readonly label: string;
  readonly reflected: unknown;
  readonly schema: PropertySchema;
  readonly hint: PropertyHint;
}

const properties = new WeakMap<object, Map<string, Property>>();
const modelSchemas = new WeakMap<object, PropertySchema>();

/**
 * Declares a property of a model. Its type is reflected, and it is optional unless it has `[REQUIRED]: true`.
 *
 * @example
 * class Post {
 *   \@property({ [REQUIRED]: true, maxLength: 80 }) title!: string;
 *   \@property({}, { array: String }) tags?: string[];
 * }
 */
export function property(schema: PropertySchema = {}, hint: PropertyHint | ForwardRef = {}): PropertyDecorator {
  return (prototype, key) => {
    const own = properties.get(prototype) ?? new Map<string, Property>();
    properties.set(prototype, own);
    own.set(String(key), {
      label: `${prototype.constructor.name}.${String(key)}`,
      reflected: Reflect.getOwnMetadata('design:type', prototype, key),
      schema,
      hint: 'target' in hint ? { model: hint } : hint,
    });
  };
}

/**
 * Gives a model's own keywords. It is optional. `title` also names the component.
 *
 * @example \@oasModel({ description: 'A post', additionalProperties: false })
 */
export function oasModel(schema: PropertySchema = {}): ClassDecorator {
  return (type) => void modelSchemas.set(type, schema);
}

/** A subclass inherits every keyword but the title. */
export function modelSchemaOf(type: object | null): PropertySchema | undefined {
  if (!type) return undefined;
  const inherited = modelSchemaOf(Object.getPrototypeOf(type) as object | null);
  return inherited ? { ...inherited, title: undefined, ...modelSchemas.get(type) } : modelSchemas.get(type);
}

/** A class's properties, its ancestors' first. One that is declared again replaces the ancestor's. */
export function propertiesOf(type: Class): Map<string, Property> {
  const found: [string, Property][] = [];
  for (let at = type.prototype as object | null; at; at = Object.getPrototypeOf(at) as object | null) {
    found.unshift(...(properties.get(at) ?? []));
  }
  return new Map(found);
}

/** Marks a placeholder for a model or one of its properties. Start-up replaces it, once forward references can be followed. */
export const SOURCE: unique symbol = Symbol('source');

export interface Source {
  readonly model: unknown;
  readonly key?: string;
}

export function placeholderFor(source: Source, keywords?: object): SchemaObject {
  return { ...keywords, [SOURCE]: source } as SchemaObject;
}
