import { type Class, ForwardRef, MortiseError, tokenName } from 'mortise';
import { annotate, annotationsOf, BIGINT_SCHEMA, DATE_SCHEMA, finished, RUNTIME_TYPE } from './annotations.js';
import { assertValidSchema, type References } from './checks.js';
import type { Components } from './components.js';
import { atPointer, isObject, type Json, mapRefs, mapSubschemas } from './json.js';
import {
  ignoredDeclarations,
  isStandard,
  modelSchemaOf,
  propertiesOf,
  type Property,
  type PropertySchema,
  REQUIRED,
  SOURCE,
  type Source,
  unwrappedModel,
} from './model.js';
import type { Place } from './place.js';
import { StandardSchemas } from './standard-schema.js';

export interface Reporter {
  warn(code: string, message: string): void;
}

const BINARY = { type: 'string', format: 'binary' };
const BUILT_INS = new Map<unknown, Json>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [BigInt, BIGINT_SCHEMA],
  [Boolean, { type: 'boolean' }],
  [Date, DATE_SCHEMA],
  [Object, {}],
  [Buffer, BINARY],
  [Uint8Array, BINARY],
  [Blob, BINARY],
  [File, BINARY],
]);
const SHAPING_KEYWORDS = ['$ref', 'oneOf', 'anyOf', 'allOf'];

/** Turns models, and the schemas that mention them, into checked JSON Schema. */
export class Schemas {
  /** By prototype, which a class shares with a `Proxy` of it. */
  readonly #classes = new Map<unknown, string>();
  readonly #hoisted = new Map<string, string>();
  readonly #standard: StandardSchemas;

  constructor(
    private readonly components: Components,
    private readonly references: References,
    private readonly reporter: Reporter,
  ) {
    this.#standard = new StandardSchemas(components);
  }

  /** Converts a whole schema. `home` is its `$ref`, if it is a component already. */
  convert(written: unknown, place: Place, home?: string): unknown {
    const schema = this.#checked(this.#expand(written, place), place, home);
    const { model, key } = (written as { [SOURCE]?: Source } | null)?.[SOURCE] ?? {};
    const isField = key !== undefined && isStandard(model);
    const field = isField ? this.#standard.fieldOf(model, key, place) : annotationsOf(written)?.field;
    return annotate(schema, field && { field });
  }

  #checked(schema: unknown, place: Place, home?: string): unknown {
    assertValidSchema(schema, place.where);
    // In a document `#` is the document, so a schema that points into itself needs an address of its own there.
    let isHoisted = false;
    const moved = mapRefs(schema, (ref) => {
      if (atPointer(schema, ref) === undefined) return ref;
      if (home === undefined) [home, isHoisted] = [this.#addressOf(schema, place), true];
      return home + ref.slice(1);
    });
    const relocated = finished(moved);
    this.references.addSchema(relocated, place.where);
    if (!isHoisted) return relocated;
    this.components.define(home!, relocated);
    return { $ref: home };
  }

  #addressOf(schema: unknown, place: Place): string {
    const text = JSON.stringify(schema);
    if (!this.#hoisted.has(text)) this.#hoisted.set(text, this.components.reserve(place.name));
    return this.#hoisted.get(text)!;
  }

  #expand(written: unknown, place: Place): unknown {
    if (typeof written === 'function' || isStandard(written)) return this.#ofModel(written, place);
    if (!isObject(written)) return written;
    const source = (written as { [SOURCE]?: Source })[SOURCE];
    const own = mapSubschemas(written, (subschema) => this.#expand(subschema, place));
    // An amended operation is converted again.
    const runtimeType = annotationsOf(written)?.runtimeType;
    if (runtimeType) own[RUNTIME_TYPE] = runtimeType;
    const required = Object.entries(isObject(written.properties) ? written.properties : {})
      .filter(([, schema]) => (schema as PropertySchema | undefined)?.[REQUIRED])
      .map(([key]) => key);
    if (required.length > 0) own.required = [...new Set([own.required ?? [], required].flat())];
    if (!source) return withNull(own);
    if (source.key === undefined) return this.#overlay(this.#ofModel(source.model, place), own);
    if (isStandard(source.model)) return this.#overlay(this.#standard.propertyOf(source.model, source.key, place), own);
    const model = checkedClass(source.model, place);
    const property = propertiesOf(model).get(source.key);
    if (property) return this.#overlay(this.#ofProperty(property, place), own);
    throw new MortiseError(
      'INVALID_MODEL',
      `${place.where} has a parameter from ${tokenName(model)}.${source.key}, which is not declared. Put \`@property()\` on it.`,
    );
  }

  #overlay(base: Json, own: Json): Json {
    const model = this.components.models.get(base.$ref as string);
    if (own.additionalProperties === undefined || typeof model !== 'function') return withNull({ ...base, ...own });
    // `additionalProperties` does not see through a `$ref`, so the model's names are repeated beside it.
    const declared = Object.fromEntries([...propertiesOf(model).keys()].map((key) => [key, {}]));
    return withNull({ ...base, ...own, properties: { ...declared, ...(own.properties as Json) } });
  }

  #ofModel(model: unknown, place: Place): Json {
    if (model instanceof ForwardRef) return this.#ofModel(model.target, place);
    if (isStandard(model)) return { $ref: this.#standard.refOf(model, place) };
    if (BUILT_INS.has(model)) return { ...BUILT_INS.get(model) };
    if (model === Array) return this.#ofModel([], place);
    if (!Array.isArray(model)) return { $ref: this.#refOf(checkedClass(model, place)) };
    if (model.length === 0) {
      const fix = 'Give it one, such as `{ array: String }`.';
      this.reporter.warn('UNTYPED_ARRAY', `${place.where} is an array with no hint, so it takes any items. ${fix}`);
    }
    const choices = model.map((item) => this.#ofModel(item, place));
    return { type: 'array', items: choices.length > 1 ? { anyOf: choices } : (choices[0] ?? {}) };
  }

  #refOf(model: Class): string {
    const known = this.#classes.get(model.prototype);
    if (known) return known;
    for (const problem of ignoredDeclarations(model)) this.reporter.warn('IGNORED_MODEL_DECORATOR', problem);
    const keywords = modelSchemaOf(model) ?? {};
    const ref = this.components.reserve(keywords.title ?? model.name);
    this.#classes.set(model.prototype, ref);
    this.components.models.set(ref, model);

    const place = { where: tokenName(model), name: model.name };
    const own = this.convert(keywords, place, ref) as Json;
    const declared = [...propertiesOf(model)];
    const properties = declared.map(([key, property]) => {
      const at = { where: property.label, name: property.label };
      return [key, this.#checked(this.#ofProperty(property, at), at)];
    });
    const marked = declared.filter(([, { schema }]) => schema[REQUIRED]).map(([key]) => key);
    const required = [...new Set([...marked, ...(keywords.required ?? [])])];
    this.components.define(ref, {
      type: 'object',
      ...own,
      properties: { ...(Object.fromEntries(properties) as Json), ...(own.properties as Json) },
      ...(required.length > 0 && { required }),
    });
    return ref;
  }

  #ofProperty(property: Property, outer: Place): Json {
    const place = { ...outer, where: property.label };
    const { nullable, ...written } = property.schema;
    const own = this.#expand(written, place) as Json;
    const base = this.#inferred(property, place);
    if (base.type === 'array' && own.format === 'binary') {
      delete own.format;
      base.items = { ...BINARY };
    }
    const allowsNull = nullable === true || (Array.isArray(own.type) && own.type.includes('null'));
    if (allowsNull && base.$ref !== undefined) delete own.type;
    return this.#overlay(base, allowsNull ? { ...own, nullable: true } : own);
  }

  /** What the hint and the reflected type say. The written schema is laid over it. */
  #inferred({ schema, hint, reflected }: Property, place: Place): Json {
    const types = [schema.type ?? []].flat();
    const isArray = reflected === Array || types.includes('array');
    if ('enum' in hint) {
      const values = enumSchema(hint.enum, place);
      return isArray || 'array' in hint ? { type: 'array', items: values } : values;
    }
    if ('array' in hint) return this.#ofModel(arrayOf(hint.array), place);
    if ('model' in hint) return this.#ofModel(isArray ? arrayOf(hint.model) : hint.model, place);
    if (schema.format === 'binary') return isArray ? { type: 'array' } : { ...BINARY };
    if (SHAPING_KEYWORDS.some((keyword) => keyword in schema)) return {};
    if (isArray) return schema.items || schema.prefixItems ? { type: 'array' } : this.#ofModel(Array, place);
    if (types.length > 0) {
      if (reflected === BigInt && types.includes('integer')) return { ...BIGINT_SCHEMA };
      const agrees = reflected === Date ? types.includes('string') : types.includes('object') && isModel(reflected);
      return agrees ? this.#ofModel(reflected, place) : {};
    }
    if (reflected === Object && schema.nullable && !schema.enum) {
      const fix = 'Give it a `type`, or a hint such as `{ model: Date }`.';
      const problem = 'takes any value, because TypeScript does not reflect a union.';
      this.reporter.warn('UNTYPED_PROPERTY', `${place.where} ${problem} ${fix}`);
    }
    return this.#ofModel(reflected, place);
  }
}

/** `[String]` as the hint's value is the array itself, and `[[String]]` an array of arrays. */
function arrayOf(items: unknown): unknown[] {
  const target: unknown = items instanceof ForwardRef ? items.target : items;
  return Array.isArray(target) ? target : [target];
}

function isModel(value: unknown): value is Class {
  return (
    typeof value === 'function' &&
    (propertiesOf(value as Class).size > 0 || modelSchemaOf(value as Class) !== undefined)
  );
}

function checkedClass(model: unknown, { where }: Place): Class {
  if (isModel(model)) return unwrappedModel(model);
  const problem =
    model === undefined
      ? 'has an undefined model, as when two files import each other. Name it with `forwardRef(() => TheModel)`'
      : `has ${typeof model === 'function' ? tokenName(model as Class) : 'a value'} for a model, which has no \`@property()\`. ` +
        'Declare its properties, or write a schema with a `type`';
  throw new MortiseError('INVALID_MODEL', `${where} ${problem}.`);
}

function enumSchema(given: unknown, { where }: Place): Json {
  const members = (given instanceof ForwardRef ? given.target : given) as Json | undefined;
  // A numeric enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown): boolean =>
    typeof value === 'string' && typeof members![value] === 'number' && String(members![value]) === key;
  const entries = Object.entries(members ?? {}).filter(([key, value]) => !isReverse(key, value));
  const values = [...new Set(entries.map(([, value]) => value))];
  if (values.length === 0) {
    throw new MortiseError('INVALID_MODEL', `${where} has an \`enum\` hint with no values. Give it an enum or a list.`);
  }
  const types = [...new Set(values.map((value) => (value === null ? 'null' : typeof value)))];
  return { type: types.length > 1 ? types : types[0], enum: values };
}

/** Spells OpenAPI 3.0's `nullable` as JSON Schema does. */
function withNull(schema: Json): Json {
  if (typeof schema.nullable !== 'boolean') return schema;
  const { nullable, ...rest } = schema;
  if (!nullable) return rest;
  const shaping = Object.entries(rest).filter(([keyword]) => [...SHAPING_KEYWORDS, 'const'].includes(keyword));
  if (rest.type !== undefined) rest.type = [...new Set([rest.type, 'null'].flat())];
  if (Array.isArray(rest.enum)) rest.enum = [...new Set([...(rest.enum as unknown[]), null])];
  if (shaping.length === 0) return rest;
  for (const [keyword] of shaping) delete rest[keyword];
  return { ...rest, anyOf: [Object.fromEntries(shaping), { type: 'null' }] };
}
