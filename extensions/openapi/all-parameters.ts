import { type Class, MortiseError } from 'mortise';
import type { ParameterLocation, ParameterObject } from 'openapi3-ts/oas31';
import { objectIn, split } from './definitions.js';
import { isObject, type Json } from './json.js';
import { isModel, modelSchemaOf, placeholderFor, propertiesOf } from './model.js';
import { isStandard, type StandardSchema } from './standard.js';
import { jsonSchemaOf } from './standard-json.js';
import { REQUIRED } from './written.js';

interface Key {
  readonly name: string;
  readonly isRequired: boolean;
  readonly isObject: boolean;
}

/**
 * Makes a parameter of each key of a class or a Standard Schema, required if the model requires it. In a query, an
 * object has the style `deepObject`. The model is read at once, and `where` names its user in errors.
 *
 * @example parameters: getAllParams('query', Page)
 */
export function getAllParams(
  location: ParameterLocation,
  model: Class | StandardSchema,
  where: string = 'getAllParams()',
): ParameterObject[] {
  const keys = isStandard(model) ? keysOfStandard(model, where) : isModel(model) ? keysOfClass(model) : undefined;
  if (!keys) {
    throw new MortiseError(
      'INVALID_MODEL',
      `${where} has a model of its ${location} parameters that does not name them. Give a class with ` +
        '`@property()`, or the schema of one object: not a record, a union or a list.',
    );
  }
  return keys.map(({ name, isRequired, isObject }) => ({
    name,
    in: location,
    required: isRequired || location === 'path',
    ...(isObject && location === 'query' && { style: 'deepObject', explode: true }),
    schema: placeholderFor({ model, key: name }),
  }));
}

function keysOfStandard(model: StandardSchema, where: string): Key[] | undefined {
  const definitions = split(jsonSchemaOf(model, { where, name: '' }));
  const { type, properties, required = [], propertyNames, additionalProperties } = objectIn(definitions);
  if (!isObject(properties)) return type === 'object' && !propertyNames && !additionalProperties ? [] : undefined;
  const takesObject = (schema: unknown, seen: unknown[]): boolean => {
    if (!isObject(schema) || seen.includes(schema)) return false;
    const target = typeof schema.$ref === 'string' ? definitions.locate(schema.$ref)?.[0].schema : undefined;
    const parts: unknown[] = [target, schema.anyOf, schema.oneOf, schema.allOf].flat();
    return namesObject(schema) || parts.some((part) => takesObject(part, [...seen, schema]));
  };
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    isRequired: (required as string[]).includes(name),
    isObject: takesObject(schema, []),
  }));
}

function keysOfClass(model: Class): Key[] {
  const required = modelSchemaOf(model)?.required ?? [];
  return [...propertiesOf(model)].map(([name, { schema, hint, reflected }]) => ({
    name,
    isRequired: schema[REQUIRED] === true || required.includes(name),
    isObject: namesObject(schema as Json) || (reflected !== Array && isModel(hint.model ?? reflected)),
  }));
}

function namesObject({ type }: Json): boolean {
  return [type].flat().includes('object');
}
