import { isObject } from './json.js';

/** Says what is wrong with a value, beginning with the pointer from it to the fault. */
type Rule = (value: unknown) => string | undefined;

const TYPES: readonly unknown[] = ['array', 'boolean', 'integer', 'null', 'number', 'object', 'string'];

const must =
  (expected: string, test: (value: unknown) => boolean): Rule =>
  (value) =>
    test(value) ? undefined : ` must be ${expected}`;
const isString = (value: unknown): value is string => typeof value === 'string';
const isSetOf = (value: unknown, test: (item: unknown) => boolean): value is unknown[] =>
  Array.isArray(value) && value.every(test) && new Set(value).size === value.length;
const isType = (value: unknown): boolean => TYPES.includes(value);

const text = must('a string', isString);
const flag = must('true or false', (value) => typeof value === 'boolean');
const names = must('an array of distinct strings', (value) => isSetOf(value, isString));
const anchor = must('a plain name', (value) => isString(value) && /^[A-Za-z_][-\w.]*$/.test(value));

const RULES = new Map<string, Rule>([
  ...each('$schema $ref $dynamicRef $recursiveRef $comment title description', text),
  ...each('pattern format contentEncoding contentMediaType', text),
  ...each('uniqueItems deprecated readOnly writeOnly', flag),
  ...each('$anchor $dynamicAnchor $recursiveAnchor', anchor),
  ...each('enum examples', must('an array', Array.isArray)),
  ...each('minimum maximum exclusiveMinimum exclusiveMaximum', must('a finite number', Number.isFinite)),
  ...each(
    'minLength maxLength minItems maxItems minContains maxContains minProperties maxProperties',
    must('an integer of 0 or more', (value) => Number.isInteger(value) && (value as number) >= 0),
  ),
  ...each('items contains additionalProperties propertyNames unevaluatedItems unevaluatedProperties', schemaProblem),
  ...each('not if then else contentSchema', schemaProblem),
  ...each('properties patternProperties dependentSchemas $defs definitions', mapOf(schemaProblem)),
  ...each('allOf anyOf oneOf prefixItems', listProblem),
  ['multipleOf', must('a number above 0', (value) => Number.isFinite(value) && (value as number) > 0)],
  ['$id', must('a URI without a fragment', (value) => isString(value) && /^[^#]*#?$/.test(value))],
  ['$vocabulary', mapOf(flag)],
  ['required', names],
  ['dependentRequired', mapOf(names)],
  ['dependencies', mapOf((value) => (Array.isArray(value) ? names(value) : schemaProblem(value)))],
  [
    'type',
    must(
      `one of ${TYPES.join(', ')}, or an array of distinct ones`,
      (value) => isType(value) || (isSetOf(value, isType) && value.length > 0),
    ),
  ],
]);

/**
 * The first thing that the meta-schema of JSON Schema 2020-12 refuses, such as `/minLength must be …`. It is written out
 * because Ajv would have to be loaded synchronously, and to compile the meta-schema at each start.
 */
export function schemaProblem(schema: unknown): string | undefined {
  if (typeof schema === 'boolean') return undefined;
  if (!isObject(schema)) return ' must be an object, true or false';
  return firstProblem(schema, (value, keyword) => RULES.get(keyword)?.(value));
}

function listProblem(list: unknown): string | undefined {
  return Array.isArray(list) && list.length > 0 ? firstProblem(list, schemaProblem) : ' must be an array of schemas';
}

function mapOf(rule: Rule): Rule {
  return (map) => (isObject(map) ? firstProblem(map, rule) : ' must be an object');
}

function firstProblem(members: object, rule: (value: unknown, key: string) => string | undefined): string | undefined {
  for (const [key, value] of Object.entries(members)) {
    const problem = rule(value, key);
    if (problem !== undefined) return `/${key}${problem}`;
  }
  return undefined;
}

function each(keywords: string, rule: Rule): [string, Rule][] {
  return keywords.split(' ').map((keyword) => [keyword, rule]);
}
