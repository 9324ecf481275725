import { Ajv2020, type AnySchema, type ValidateFunction } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { CODE_KEYWORDS } from './code-keywords.js';
import { KEYWORDS } from './keywords.js';
import { toRegExp } from './pattern.js';

const INHERITED_NAME = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`);
/** What Ajv resolves by itself, and so must not meet again in another schema. */
const ADDRESS = /"\$(?:id|ref|(?:dynamic|recursive)(?:Ref|Anchor)|anchor)"/;

/** An Ajv keeps all that it has compiled, so each generation has its own. The functions that it makes do not keep it. */
export class Compiler {
  #shared: Ajv2020 | undefined;

  compile(json: string, allErrors: boolean): ValidateFunction {
    const hasAddresses = ADDRESS.test(json);
    const ajv = hasAddresses ? createAjv() : (this.#shared ??= createAjv());
    // The last three slow the compiled code, so each is on only for a schema that needs it.
    Object.assign(ajv.opts, {
      allErrors,
      ownProperties: INHERITED_NAME.test(json),
      unevaluated: json.includes('"unevaluated'),
      dynamicRef: hasAddresses,
    });
    return ajv.compile(JSON.parse(json) as AnySchema) as ValidateFunction;
  }
}

function createAjv(): Ajv2020 {
  const ajv = new Ajv2020({
    strict: false,
    strictNumbers: true,
    logger: false,
    // The description has checked the schema already.
    meta: false,
    validateSchema: false,
    passContext: true,
    // An error then has its schema and its value, by which its message is chosen.
    verbose: true,
    code: { regExp: Object.assign(toRegExp, { code: 'toRegExp' }) },
  });
  formats.default(ajv, { keywords: false });
  for (const one of [...CODE_KEYWORDS, ...KEYWORDS]) ajv.removeKeyword(one.keyword).addKeyword(one);
  return ajv;
}
