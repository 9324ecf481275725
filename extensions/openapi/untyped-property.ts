import { MortiseError } from 'mortise';
import type { Json } from './json.js';
import type { Property } from './model.js';
import { SHAPING_KEYWORDS } from './spelling.js';

/** The keywords that JSON Schema skips for a value of any other type. */
const KEYWORDS_BY_TYPE = Object.entries({
  number: ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  string: ['minLength', 'maxLength', 'pattern'],
  array: ['items', 'prefixItems', 'contains', 'minItems', 'maxItems', 'uniqueItems'],
  object: ['properties', 'required', 'additionalProperties', 'minProperties', 'maxProperties'],
});
const NUMBER_FORMATS = ['int32', 'int64', 'float', 'double'];
const DECIDING_KEYWORDS = ['type', 'enum', 'const', 'discriminator', ...SHAPING_KEYWORDS];

/** Matches all text but what would be read as the type. */
const OTHER_TEXT = new Map([
  ['number', String.raw`^(?![+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?$)`],
  ['boolean', '^(?!(?:true|false|0|1)$)'],
]);

/** TypeScript reflects `Object` for a union, an interface, and a property whose type is left to its initial value. */
export function isUntyped({ reflected, schema, hint }: Property): boolean {
  const isHinted = 'enum' in hint || 'array' in hint || 'model' in hint;
  const isDecided = schema.format === 'binary' || DECIDING_KEYWORDS.some((keyword) => schema[keyword] !== undefined);
  return reflected === Object && !isHinted && !isDecided;
}

/** The warning for an untyped property, if it leaves something unchecked or unconverted. */
export function untypedProblem(property: Property, isParameter: boolean): string | undefined {
  const types = suggestedTypes(property);
  if (types.length === 0 && !property.schema.nullable && !isParameter) return undefined;
  return (
    `${property.label} takes a value of any type, because TypeScript reflects none for a union or from an initial value. ` +
    `${fixFor(types)}. If any type is meant, give it the hint \`{ model: Object }\`.`
  );
}

export function missingType(property: Property): MortiseError {
  return new MortiseError(
    'MISSING_TYPE_METADATA',
    `${property.label} has no recorded type. ${fixFor(suggestedTypes(property))}. To reflect it instead, compile with ` +
      '`experimentalDecorators` and `emitDecoratorMetadata`. Standard decorators, esbuild and tsx emit no type metadata.',
  );
}

function fixFor(types: readonly string[]): string {
  if (types.length === 0) return 'Give it a `type`, or a hint such as `{ model: Date }`';
  const type = types.length > 1 ? `['${types.join("', '")}']` : `'${types[0]}'`;
  return `Add \`type: ${type}\` to its schema`;
}

/**
 * The keywords by which a parameter's text is read as the type that its schema suggests. Other text passes, since the
 * property may be `number | 'all'`. Its initial value would not settle that, so the class is never constructed.
 */
export function inferredParameter(property: Property): Json {
  const [type = '', ...others] = suggestedTypes(property);
  const pattern = others.length === 0 ? OTHER_TEXT.get(type) : undefined;
  return pattern === undefined ? {} : { anyOf: [{ type }, { type: 'string', pattern }] };
}

function suggestedTypes({ schema }: Property): string[] {
  const types = KEYWORDS_BY_TYPE.filter(([, keywords]) => keywords.some((one) => one in schema)).map(([type]) => type);
  if (schema.format !== undefined) types.push(NUMBER_FORMATS.includes(schema.format) ? 'number' : 'string');
  if (['number', 'boolean', 'string'].includes(typeof schema.default)) types.push(typeof schema.default);
  return [...new Set(types)];
}
