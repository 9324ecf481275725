import { type Class, MortiseError, tokenName } from 'mortise';
import { isObject, type Json, mapValues } from './json.js';
import {
  componentNameOf,
  declareModel,
  isModel,
  modelSchemaOf,
  OMITTED_SECRETS,
  omittedSecretsOf,
  propertiesOf,
  type Property,
  unwrappedModel,
} from './model.js';
import { isStandard } from './standard.js';
import { REQUIRED } from './written.js';

/** The keys of `T` that are not methods. A derived model does not extend its source, so it has no methods. */
type DataKey<T> = keyof {
  [Key in keyof T as 0 extends 1 & T[Key] ? Key : T[Key] extends (...args: never[]) => unknown ? never : Key]: unknown;
} &
  keyof T &
  string;

/** The keywords that are true of any part of a model. Those such as `oneOf` and `example` speak of the whole. */
const KEPT_KEYWORDS =
  /^(x-.*|type|nullable|description|deprecated|externalDocs|readOnly|writeOnly|\$defs|propertyNames|maxProperties)$/;
/** The keywords that take properties which are not declared. */
const OPENING_KEYWORDS = ['additionalProperties', 'unevaluatedProperties', 'patternProperties'];

/** By the source's prototype. Equal calls give one class, and so one component. */
const derived = new WeakMap<object, Map<string, Class>>();

/**
 * Derives a model whose properties are all optional and have no defaults, as the body of a `PATCH` needs.
 *
 * @example class PostChanges extends partialOf(omitOf(Post, 'id')) {}
 */
export function partialOf<T>(model: Class<T>): new () => Partial<Pick<T, DataKey<T>>> {
  const source = sourceOf('partialOf', model, []);
  return derive(source, `Partial${componentNameOf(source)}`, () => true, true);
}

/**
 * Derives a model with only these properties.
 *
 * @example class Login extends pickOf(User, 'email', 'password') {}
 */
export function pickOf<T, Key extends DataKey<T>>(model: Class<T>, ...keys: [Key, ...Key[]]): new () => Pick<T, Key> {
  const source = sourceOf('pickOf', model, keys);
  const name = `${componentNameOf(source)}With${listed(source, keys)}`;
  return derive(source, name, (key) => keys.includes(key as Key), false);
}

/**
 * Derives a model without these properties.
 *
 * @example class NewPost extends omitOf(Post, 'id', 'createdAt') {}
 */
export function omitOf<T, Key extends DataKey<T>>(
  model: Class<T>,
  ...keys: [Key, ...Key[]]
): new () => Pick<T, Exclude<DataKey<T>, Key>> {
  const source = sourceOf('omitOf', model, keys);
  const name = `${componentNameOf(source)}Without${listed(source, keys)}`;
  return derive(source, name, (key) => !keys.includes(key as Key), false);
}

function sourceOf(helper: string, model: unknown, keys: readonly string[]): Class {
  const invalid = (problem: string): MortiseError => new MortiseError('INVALID_MODEL', `${helper}() ${problem}.`);
  if (isStandard(model)) throw invalid("takes a class. Derive a Standard Schema with its own library's methods");
  if (typeof model !== 'function') {
    throw invalid('was given no class, as when two files import each other. Define the model before it is used');
  }
  if (!isModel(model))
    throw invalid(`was given ${tokenName(model as Class)}, which has no \`@property()\`. Declare them`);
  const declared = keysOf(model);
  const unknown = keys.find((key) => !declared.includes(key));
  if (unknown === undefined) return unwrappedModel(model);
  throw invalid(
    `names ${tokenName(model)}.${unknown}, which is not declared. Put \`@property()\` on it, or correct it`,
  );
}

function keysOf(model: Class): string[] {
  return [...new Set([...propertiesOf(model).keys(), ...Object.keys(modelSchemaOf(model)?.properties ?? {})])];
}

function secretsOf(model: Class): string[] {
  const [declared, written] = [propertiesOf(model), (modelSchemaOf(model)?.properties ?? {}) as Json];
  return keysOf(model).filter((key) =>
    [declared.get(key)?.schema, written[key]].some((schema) => isObject(schema) && schema.writeOnly === true),
  );
}

/** Such as `IdAndTitle`, in the model's order, so that the order of the arguments plays no part. */
function listed(source: Class, keys: readonly string[]): string {
  const ordered = keysOf(source).filter((key) => keys.includes(key));
  return ordered.map((key) => key.replace(/^./, (letter) => letter.toUpperCase())).join('And');
}

function derive<T>(source: Class, name: string, keeps: (key: string) => boolean, isPartial: boolean): new () => T {
  const known = derived.get(source.prototype as object) ?? new Map<string, Class>();
  derived.set(source.prototype as object, known);
  const id = JSON.stringify([name, keysOf(source).filter(keeps)]);
  if (!known.has(id)) {
    const model = Object.defineProperty(class {}, 'name', { value: name });
    const keywords = modelSchemaOf(source) ?? {};
    const properties = [...propertiesOf(source)].filter(([key]) => keeps(key));
    // On the property, `required` outlasts a subclass that has a list of its own.
    const derivedProperty = ([key, property]: [string, Property]): [string, Property] => {
      const isRequired = !isPartial && (property.schema[REQUIRED] || keywords.required?.includes(key));
      const schema = { ...property.schema, [REQUIRED]: isRequired };
      return [key, { ...property, schema, hasNoDefault: isPartial || property.hasNoDefault }];
    };
    const kept = isPartial ? partialKeywords(keywords) : keptKeywords(keywords, keeps);
    const omitted = [...omittedSecretsOf(source), ...secretsOf(source).filter((key) => !keeps(key))];
    declareModel(model, Object.assign(kept, { [OMITTED_SECRETS]: omitted }), properties.map(derivedProperty));
    known.set(id, model);
  }
  return known.get(id) as new () => T;
}

function partialKeywords(keywords: Json): Json {
  const optional = (schema: unknown): unknown =>
    isObject(schema) && Object.getPrototypeOf(schema) === Object.prototype && !isStandard(schema)
      ? { ...schema, default: undefined, [REQUIRED]: false }
      : schema;
  return mapValues(keywords, (value, keyword) => {
    if (keyword === 'properties') return mapValues(value as Json, optional);
    return KEPT_KEYWORDS.test(keyword) || OPENING_KEYWORDS.includes(keyword) ? value : undefined;
  });
}

function keptKeywords(keywords: Json, keeps: (key: string) => boolean): Json {
  return mapValues(keywords, (value, keyword) => {
    if (keyword === 'required') return (value as string[]).some(keeps) ? (value as string[]).filter(keeps) : undefined;
    if (keyword === 'properties') return mapValues(value as Json, (schema, key) => (keeps(key) ? schema : undefined));
    if (keyword === 'dependentRequired') {
      return mapValues(value as Json, (others, key) => (keeps(key) ? (others as string[]).filter(keeps) : undefined));
    }
    // A model that stayed open would take back, unchecked, the very properties that were left out.
    return KEPT_KEYWORDS.test(keyword) || (OPENING_KEYWORDS.includes(keyword) && value === false) ? value : undefined;
  });
}
