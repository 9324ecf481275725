import { type Class, ForwardRef, MortiseError, tokenName } from 'mortise';
import { annotate, annotationsOf, BIGINT_SCHEMA, DATE_SCHEMA, finished, RUNTIME_TYPE } from './annotations.js';
import { assertValidSchema, type References } from './checks.js';
import type { Components } from './components.js';
import { DefaultRemover } from './default-remover.js';
import { withDiscriminator, withoutInheritedChoice } from './discriminator.js';
import { atPointer, isObject, type Json, mapRefs, mapSubschemas } from './json.js';
import {
  ignoredDeclarations,
  componentNameOf,
  isModel,
  isModelName,
  modelSchemaOf,
  omittedSecretsOf,
  propertiesOf,
  type Property,
  type PropertySchema,
  SOURCE,
  type Source,
  unwrappedModel,
} from './model.js';
import type { Place } from './place.js';
import { respelled, SHAPING_KEYWORDS, withNull } from './spelling.js';
import { isStandard } from './standard.js';
import { StandardSchemas } from './standard-schema.js';
import { inferredParameter, isUntyped, missingType, untypedProblem } from './untyped-property.js';
import { REQUIRED } from './written.js';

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
/** A model is defined where it is first met, which gives names their order. Deeper than this it waits, to spare the stack. */
const MAX_NESTING = 64;

/** Turns models, and the schemas that mention them, into checked JSON Schema. */
export class Schemas {
  /** By prototype, which a class shares with a `Proxy` of it. */
  readonly #classes = new Map<unknown, string>();
  readonly #hoisted = new Map<string, string>();
  readonly #defaults: DefaultRemover;
  readonly #standard: StandardSchemas;
  /** Each defines a component that is reserved. */
  readonly #postponed: (() => void)[] = [];
  #nesting = 0;

  constructor(
    private readonly components: Components,
    private readonly references: References,
    private readonly reporter: Reporter,
  ) {
    this.#standard = new StandardSchemas(components);
    this.#defaults = new DefaultRemover(components, (define) => this.#postponed.push(define));
  }

  /** Converts a whole schema. `home` is its `$ref`, if it is a component already. */
  convert(written: unknown, place: Place, home?: string): unknown {
    const schema = this.#checked(this.#expand(written, place), place, home);
    // These may postpone more, which the loop then reaches.
    for (const define of this.#postponed) define();
    this.#postponed.length = 0;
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
    if (isModelName(written)) return this.#ofModel(written, place);
    if (!isObject(written)) return written;
    const source = (written as { [SOURCE]?: Source })[SOURCE];
    const own = this.#keywordsOf(written, place);
    // An amended operation is converted again.
    const runtimeType = annotationsOf(written)?.runtimeType;
    if (runtimeType) own[RUNTIME_TYPE] = runtimeType;
    const required = Object.entries(isObject(written.properties) ? written.properties : {})
      .filter(([, schema]) => (schema as PropertySchema | undefined)?.[REQUIRED])
      .map(([key]) => key);
    if (required.length > 0) own.required = [...new Set([own.required ?? [], required].flat())];
    if (!source) return withNull(own);
    if (source.key === undefined) return this.#overlay(this.#ofModel(source.model, place), own);
    if (isStandard(source.model)) {
      return this.#overlay(
        this.#expand(this.#standard.propertyOf(source.model, source.key, place), place) as Json,
        own,
      );
    }
    const model = checkedClass(source.model, place);
    const property = propertiesOf(model).get(source.key);
    if (property) return this.#overlay(this.#ofProperty(property, place, true), own);
    throw new MortiseError(
      'INVALID_MODEL',
      `${place.where} has a parameter from ${tokenName(model)}.${source.key}, which is not declared. Put \`@property()\` on it.`,
    );
  }

  #keywordsOf(written: Json, place: Place): Json {
    const expand = (subschema: unknown): unknown => this.#expand(subschema, place);
    const { discriminator, ...rest } = written;
    if (!isObject(discriminator)) return mapSubschemas(respelled(written), expand);
    const refOf = (model: unknown): unknown => this.#ofModel(model, place).$ref;
    return withDiscriminator(mapSubschemas(respelled(rest), expand), discriminator, this.components, refOf);
  }

  #overlay(base: Json, own: Json): Json {
    const model = this.components.models.get(base.$ref as string);
    if (own.additionalProperties === undefined || !isModel(model)) return withNull({ ...base, ...own });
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
    const ref = this.components.reserve(componentNameOf(model));
    this.#classes.set(model.prototype, ref);
    this.components.models.set(ref, model);
    if (this.#nesting === MAX_NESTING) {
      this.#postponed.push(() => this.#define(model, ref));
    } else {
      this.#nesting++;
      this.#define(model, ref);
      this.#nesting--;
    }
    return ref;
  }

  #define(model: Class, ref: string): void {
    const keywords = withoutInheritedChoice(model, modelSchemaOf(model) ?? {}, ref);
    const place = { where: tokenName(model), name: model.name };
    const own = this.#checked(this.#expand(keywords, place), place, ref) as Json;
    if (!keywords.oneOf && (own.oneOf as Json[] | undefined)?.some(({ $ref }) => $ref === ref)) {
      throw new MortiseError(
        'INVALID_MODEL',
        `${place.where} names itself in its discriminator's \`mapping\`, so choosing would never end. Give that tag a subclass.`,
      );
    }
    const declared = [...propertiesOf(model)];
    const properties = declared.map(([key, property]) => {
      const at = { where: property.label, name: property.label };
      return [key, this.#checked(this.#ofProperty(property, at, false), at)];
    });
    const marked = declared.filter(([, { schema }]) => schema[REQUIRED]).map(([key]) => key);
    const required = [...new Set([...marked, ...((own.required ?? []) as string[])])];
    const schema = {
      type: 'object',
      ...own,
      properties: { ...(Object.fromEntries(properties) as Json), ...(own.properties as Json) },
      ...(required.length > 0 && { required }),
    };
    this.components.define(ref, annotate(schema, { omittedSecrets: omittedSecretsOf(model) }));
  }

  #ofProperty(property: Property, outer: Place, isParameter: boolean): Json {
    const place = { ...outer, where: property.label };
    const { nullable, ...written } = property.schema;
    const own = this.#expand(written, place) as Json;
    const base = isUntyped(property) ? this.#untyped(property, isParameter) : this.#inferred(property, place);
    if (base.type === 'array' && own.format === 'binary') {
      delete own.format;
      base.items = { ...BINARY };
    }
    const allowsNull = nullable === true || (Array.isArray(own.type) && own.type.includes('null'));
    if (allowsNull && base.$ref !== undefined) delete own.type;
    const schema = this.#overlay(base, allowsNull ? { ...own, nullable: true } : own);
    return property.hasNoDefault ? (this.#defaults.remove(schema) as Json) : schema;
  }

  #untyped(property: Property, isParameter: boolean): Json {
    const problem = untypedProblem(property, isParameter);
    if (problem) this.reporter.warn('UNTYPED_PROPERTY', problem);
    return isParameter ? inferredParameter(property) : {};
  }

  /** What the hint and the reflected type say. The written schema is laid over it. */
  #inferred(property: Property, place: Place): Json {
    const { schema, hint, reflected } = property;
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
    if (property.isReflected) return this.#ofModel(reflected, place);
    const values = 'const' in schema ? [schema.const] : schema.enum;
    if (values?.length) return { type: enumSchema(values, place).type };
    throw missingType(property);
  }
}

/** `[String]` as the hint's value is the array itself, and `[[String]]` an array of arrays. */
function arrayOf(items: unknown): unknown[] {
  const target: unknown = items instanceof ForwardRef ? items.target : items;
  return Array.isArray(target) ? target : [target];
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
