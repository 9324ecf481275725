import { _, type Code, type CodeKeywordDefinition, type KeywordCxt, Name } from 'ajv/dist/2020.js';
import { adviceForFormat } from './advice.js';
import { BITS, LINK, NUMERIC_TYPE, type NumericType } from './own-keywords.js';

type Keyword = CodeKeywordDefinition & { keyword: string };

/** The variables in which Ajv's code keeps its errors and their count. */
const ERROR_LIST = new Name('vErrors');
const ERROR_COUNT = new Name('errors');

/** The keywords that run so often that they are written into the compiled function, and not called from it. */
export const CODE_KEYWORDS: readonly Keyword[] = [
  { keyword: NUMERIC_TYPE, before: '$ref', code: numericType },
  { keyword: LINK, before: '$ref', code: link },
  bound('maximum', '<=', _`>`),
  bound('minimum', '>=', _`<`),
  bound('exclusiveMaximum', '<', _`>=`),
  bound('exclusiveMinimum', '>', _`<=`),
  { keyword: BITS, before: 'not', code: bits, error: { message: ({ schema }) => bitsMessage(schema as number) } },
];

function numericType(cxt: KeywordCxt): void {
  const { data } = cxt;
  const { types, largest } = cxt.schema as NumericType;
  const inRange = largest === undefined ? _`true` : _`${data} <= ${largest} && ${data} >= ${-largest}`;
  const tests: Record<string, Code> = {
    integer: _`Number.isInteger(${data}) && ${inRange}`,
    number: _`Number.isFinite(${data})`,
    null: _`${data} === null`,
    array: _`Array.isArray(${data})`,
    object: _`typeof ${data} == "object" && ${data} !== null && !Array.isArray(${data})`,
  };
  const choices = [...types, 'bigint'].map((type) => tests[type] ?? _`typeof ${data} == ${type}`);
  cxt.pass(choices.reduce((left, right) => _`${left} || ${right}`));
}

/** JavaScript compares a `bigint` with a number exactly. */
function bound(keyword: string, comparison: string, breaks: Code): Keyword {
  return {
    keyword,
    before: 'not',
    schemaType: 'number',
    error: { message: ({ schema }) => `must be ${comparison} ${schema as number}` },
    code(cxt): void {
      const { data, schemaCode } = cxt;
      cxt.fail(_`(typeof ${data} == "number" || typeof ${data} == "bigint") && ${data} ${breaks} ${schemaCode}`);
    },
  };
}

function bits(cxt: KeywordCxt): void {
  const { data, schemaCode } = cxt;
  cxt.fail(_`typeof ${data} == "bigint" && BigInt.asIntN(${schemaCode}, ${data}) !== ${data}`);
}

function bitsMessage(width: number): string {
  return `must match format "int${width}"${adviceForFormat(`int${width}`)}`;
}

/** `this` is the `Validator`. Finding links through it lets validators with different links share compiled code. */
function link(cxt: KeywordCxt): void {
  const { gen, data, it, schemaCode } = cxt;
  const target = gen.const('link', _`this.links[${schemaCode}]`);
  const validate = it.opts.allErrors ? _`${target}.findAll` : _`${target}.accepts`;
  cxt.result(_`${validate}(${data})`, undefined, () => {
    const name = it.propertyName ?? _`undefined`;
    gen.assign(ERROR_LIST, _`this.adoptErrors(${validate}, ${ERROR_LIST}, ${it.errorPath}, ${name})`);
    gen.assign(ERROR_COUNT, _`${ERROR_LIST}.length`);
  });
}
