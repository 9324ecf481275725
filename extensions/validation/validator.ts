import { Ajv2020, type AnySchema, type ValidateFunction } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { explain } from './explain.js';
import type { Faults, ValidationFault } from './faults.js';
import { KEYWORDS } from './keywords.js';
import { toRegExp } from './pattern.js';

/** Listing every fault costs an object each, and tries every branch of a union at every depth. */
const SMALL = { values: 1000, characters: 64 * 2 ** 10, depth: 8 };
const INHERITED_NAME = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`);

/** A compiled schema. */
export class Validator {
  /** Stops at the first fault. */
  readonly accepts: ValidateFunction;
  #findAll: ValidateFunction | undefined;

  constructor(private readonly json: string) {
    this.accepts = compile(json, false);
  }

  /** Every fault of a small value, and the first of a large one. */
  check(value: unknown, place: ValidationFault['in']): Faults {
    if (this.accepts(value)) return undefined;
    let validate = this.accepts;
    if (isSmall(value)) {
      validate.errors = null;
      validate = this.#findAll ??= compile(this.json, true);
      validate(value);
    }
    const faults = explain(validate.errors ?? [], place);
    validate.errors = null;
    return faults;
  }
}

/** An Ajv keeps all that it has ever compiled, so each schema gets its own, which is collected with it. */
function compile(json: string, allErrors: boolean): ValidateFunction {
  const ajv = new Ajv2020({
    allErrors,
    strict: false,
    strictNumbers: true,
    logger: false,
    // The description has checked the schema already.
    meta: false,
    validateSchema: false,
    // `ownProperties` is slower, and matters only for names such as `constructor`.
    ownProperties: INHERITED_NAME.test(json),
    code: { regExp: Object.assign(toRegExp, { code: 'toRegExp' }) },
  });
  formats.default(ajv, { keywords: false });
  for (const definition of KEYWORDS) ajv.removeKeyword(definition.keyword).addKeyword(definition);
  return ajv.compile(JSON.parse(json) as AnySchema) as ValidateFunction;
}

function isSmall(root: unknown): boolean {
  let { values, characters } = SMALL;
  const fits = (value: unknown, depth: number): boolean => {
    if (--values < 0) return false;
    if (typeof value === 'string') return (characters -= value.length) >= 0;
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return true;
    if (depth === SMALL.depth) return false;
    if (Array.isArray(value)) return value.every((item) => fits(item, depth + 1));
    const members = value as Record<string, unknown>;
    return Object.keys(members).every((key) => (characters -= key.length) >= 0 && fits(members[key], depth + 1));
  };
  return fits(root, 0);
}
