import { type Class, type DualClassDecorator, type DualPropertyDecorator, ForwardRef, tokenName } from 'mortise';
import { DecoratorStore } from 'mortise/kit';
import type { SchemaObject } from 'openapi3-ts/oas31';
import { isStandard, type StandardSchema } from './standard.js';
import { namedAncestor } from './wrapped-class.js';
import type { REQUIRED, SchemaWithModels } from './written.js';

/** A JSON Schema 2020-12. `nullable: true` is short for allowing `null` too. */
export type PropertySchema = SchemaObject & { [REQUIRED]?: boolean; nullable?: boolean; [keyword: string]: unknown };

/** What the decorators take. */
export type WrittenKeywords = PropertySchema | (SchemaWithModels & { [keyword: string]: unknown });

/** Whether something that stands where a schema may is a model. */
export function isModelName(value: unknown): boolean {
  return typeof value === 'function' || value instanceof ForwardRef || isStandard(value);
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
  /** False if the compiler emitted no type metadata. */
  readonly isReflected: boolean;
  readonly schema: WrittenKeywords;
  readonly hint: PropertyHint;
  /** In a partial model. The written default stays, as a clue to the type. */
  readonly hasNoDefault?: boolean;
}

const PROPERTIES = new DecoratorStore<Property>('@property()', { inheritance: 'replace' });
const MODELS = new DecoratorStore<WrittenKeywords>('@oasModel()');

/**
 * Declares a property of a model. It is optional unless it has `[REQUIRED]: true`. Its type is reflected, so without
 * type metadata it needs a `type` or a hint.
 *
 * @example
 * class Post {
 *   \@property({ [REQUIRED]: true, maxLength: 80 }) title!: string;
 *   \@property({}, { array: String }) tags?: string[];
 * }
 */
export function property(schema: WrittenKeywords = {}, hint: PropertyHint | ForwardRef = {}): DualPropertyDecorator {
  return PROPERTIES.decoratorFrom(({ name, reflectedType, hasReflectedType }) => ({
    label: name,
    reflected: reflectedType,
    isReflected: hasReflectedType,
    schema,
    hint: 'target' in hint ? { model: hint } : hint,
  }));
}

/**
 * Gives a model's own keywords. It is optional. `title` also names the component.
 *
 * @example \@oasModel({ description: 'A post', additionalProperties: false })
 */
export function oasModel(schema: WrittenKeywords = {}): DualClassDecorator {
  return MODELS.decorator(schema);
}

/** Among a derived model's keywords, which a subclass inherits: the `writeOnly` properties that were left out. */
export const OMITTED_SECRETS: unique symbol = Symbol('omitted secrets');

export function omittedSecretsOf(type: Class): readonly string[] {
  return (modelSchemaOf(type) as { [OMITTED_SECRETS]?: string[] } | undefined)?.[OMITTED_SECRETS] ?? [];
}

/** Does what the decorators would, for a class that is made at run time. */
export function declareModel(type: Class, keywords: WrittenKeywords, properties: [string, Property][]): void {
  MODELS.decorator(keywords)(type);
  for (const [key, declared] of properties) PROPERTIES.decorator(declared)(type.prototype as object, key);
}

export function isModel(value: unknown): value is Class {
  return (
    typeof value === 'function' && (propertiesOf(value as Class).size > 0 || MODELS.get(value as Class).length > 0)
  );
}

/** The name that a class's component has, unless another has taken it. */
export function componentNameOf(type: Class): string {
  return modelSchemaOf(type)?.title ?? type.name;
}

/** A subclass inherits every keyword but the title. */
export function modelSchemaOf(type: Class): WrittenKeywords | undefined {
  const entries = MODELS.entries(type);
  if (entries.length === 0) return undefined;
  // Of two `@oasModel()` on one class, the upper one counts.
  const schemas = new Map<unknown, WrittenKeywords>();
  for (const { site, value } of entries) if (!schemas.has(site.type.prototype)) schemas.set(site.type.prototype, value);
  const keywords = [...schemas.values()].reduce((inherited, own) => ({ ...inherited, ...own }));
  return { ...keywords, title: schemas.get(type.prototype)?.title };
}

/** A class's properties, its ancestors' first. One that is declared again replaces the ancestor's. */
export function propertiesOf(type: Class): Map<string, Property> {
  return new Map([...PROPERTIES.members(type)].map(([key, [first]]) => [String(key), first!]));
}

/** The model that an anonymous subclass wraps, if that adds nothing to it. Otherwise the class itself. */
export function unwrappedModel(type: Class): Class {
  const base = namedAncestor(type);
  const declarations = (of: Class): unknown[] => [...MODELS.get(of), ...propertiesOf(of).values()];
  const inherited = new Set(declarations(base));
  return declarations(type).every((declaration) => inherited.has(declaration)) ? base : type;
}

/** Describes each decorator of a model that has no effect, with its fix. */
export function ignoredDeclarations(type: Class): string[] {
  const statics = [...PROPERTIES.members(type, { isStatic: true }).values()].flat();
  const parameters = PROPERTIES.get(type);
  const problems = [...statics, ...parameters].map(
    ({ label }) => `${label} has @property() on a static member or a parameter. Put it on an instance property.`,
  );
  for (const [first, second] of PROPERTIES.members(type).values()) {
    const { label, schema } = first!;
    if (second) problems.push(`${label} has @property() twice, and only the upper one counts. Merge them.`);
    for (const hint of ['model', 'array'].filter((key) => namesModel(schema[key]))) {
      problems.push(`${label} has the hint \`${hint}\` in its schema. Write \`@property({}, { ${hint}: … })\`.`);
    }
  }
  const prototypes = MODELS.entries(type).map(({ site }): unknown => site.type.prototype);
  if (new Set(prototypes).size < prototypes.length) {
    problems.push(`${tokenName(type)} has @oasModel() twice, and only the upper one counts. Merge them.`);
  }
  return problems;
}

function namesModel(value: unknown): boolean {
  return typeof value === 'function' || value instanceof ForwardRef || (Array.isArray(value) && value.some(namesModel));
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
