import { MortiseError } from 'mortise';
import { atPointer, isObject, type Json, mapSubschemas } from './json.js';
import { schemaProblem } from './meta-schema.js';
import { patternProblem } from './unicode-pattern.js';

const DOCUMENT = 'https://document.invalid/';
const DIALECT = 'https://json-schema.org/draft/2020-12/';

export function assertValidSchema(schema: unknown, where: string): void {
  const problem = schemaProblem(schema);
  if (problem !== undefined) throw invalidSchema(where, `schema${problem}`);
}

function invalidSchema(where: string, problem: string): MortiseError {
  return new MortiseError('INVALID_SCHEMA', `${where} has a schema that is not JSON Schema 2020-12: ${problem}.`);
}

/** Gathers references, to check them once all that they may point to exists. */
export class References {
  readonly #resources = new Map<string, unknown>();
  #pending: { ref: string; base: string; where: string }[] = [];

  constructor(document: object) {
    this.#resources.set(DOCUMENT, document);
  }

  add(ref: string, where: string, base: string = DOCUMENT): void {
    this.#pending.push({ ref, base, where });
  }

  /** Notes a schema's references and what it identifies, and checks its patterns, which the meta-schema does not. */
  addSchema(schema: unknown, where: string, outer: string = DOCUMENT): void {
    if (!isObject(schema)) return;
    const base = typeof schema.$id === 'string' ? locate(schema.$id, outer)[0] : outer;
    if (schema.$id !== undefined) this.#resources.set(base, schema);
    for (const anchor of [schema.$anchor, schema.$dynamicAnchor]) {
      if (typeof anchor === 'string') this.#resources.set(`${base}#${anchor}`, schema);
    }
    if (typeof schema.$ref === 'string') this.add(schema.$ref, where, base);
    for (const pattern of [schema.pattern ?? [], Object.keys((schema.patternProperties as Json) ?? {})].flat()) {
      const problem = patternProblem(pattern as string);
      if (problem !== undefined) throw invalidSchema(where, problem);
    }
    mapSubschemas(schema, (subschema) => this.addSchema(subschema, where, base));
  }

  check(): void {
    for (const { ref, base, where } of this.#pending) {
      const [resource, fragment] = locate(ref, base);
      if (resource.startsWith(DIALECT) || this.#resources.has(resource + fragment)) continue;
      if (atPointer(this.#resources.get(resource), fragment) === undefined) throw danglingRef(ref, where);
    }
    this.#pending = [];
  }
}

export function danglingRef(ref: string, where: string): MortiseError {
  return new MortiseError(
    'DANGLING_REF',
    `${where} refers to '${ref}', which leads to nothing. Correct it, name the model's class in its place, or add ` +
      'it to the `components` given to OpenapiModule.withParams().',
  );
}

function locate(ref: string, base: string): [resource: string, fragment: string] {
  const [uri = '', fragment = ''] = ref.split('#');
  return [uri === '' ? base : URL.canParse(uri, base) ? new URL(uri, base).href : uri, `#${fragment}`];
}
