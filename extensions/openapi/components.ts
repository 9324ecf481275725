import { isDeepStrictEqual } from 'node:util';
import type { Class } from 'mortise';
import type { ComponentsObject, SecuritySchemeObject } from 'openapi3-ts/oas31';
import { atPointer, cloneJson, type Json, mapValues } from './json.js';
import { isModelName } from './model.js';
import type { StandardSchema } from './standard.js';

export const SCHEMAS = '#/components/schemas/';

/** A generation's components, and the names that they go by. */
export class Components {
  readonly json: ComponentsObject;
  readonly models = new Map<string, Class | StandardSchema>();
  /** The references of the twins that partial models use. */
  readonly withoutDefault = new Set<string>();
  /** The last number that each name was given, so that many namesakes do not each count from the start. */
  readonly #counts = new Map<string, number>();
  /** The name of a given component that is a model, while that model may take it for its own. */
  #offered: string | undefined;

  /** Takes the names of the given schemas. The converter defines them, and the other kinds of component. */
  constructor({ schemas, securitySchemes }: ComponentsObject = {}) {
    const written = schemas && mapValues(schemas, (schema) => (isModelName(schema) ? {} : schema));
    this.json = { ...(written && { schemas: written }), ...cloneJson({ securitySchemes }) } as ComponentsObject;
  }

  has(name: string): boolean {
    return Object.hasOwn(this.json.schemas ?? {}, name);
  }

  at(ref: string): unknown {
    return atPointer({ components: this.json }, ref);
  }

  /** Lets a model that `convert` meets have this name, if it is the one that it wants. */
  offering<T>(name: string | undefined, convert: () => T): T {
    this.#offered = name;
    const converted = convert();
    this.#offered = undefined;
    return converted;
  }

  /** Takes a free name before its schema is made, since that may refer to itself. Returns the `$ref`. */
  reserve(wanted: string): string {
    if (wanted === this.#offered) {
      this.#offered = undefined;
      return SCHEMAS + wanted;
    }
    const schemas = (this.json.schemas ??= {});
    const name = freeName(wanted, (candidate) => !(candidate in schemas), this.#counts);
    schemas[name] = {};
    return SCHEMAS + name;
  }

  define(ref: string, schema: unknown): void {
    (this.json.schemas as Json)[ref.slice(SCHEMAS.length)] = schema;
  }

  addSecurityScheme(wanted: string, given: SecuritySchemeObject): string {
    const schemes = (this.json.securitySchemes ??= {});
    const scheme = cloneJson(given);
    const name = freeName(wanted, (one) => !(one in schemes) || isDeepStrictEqual(schemes[one], scheme));
    schemes[name] = scheme;
    return name;
  }
}

function freeName(wanted: string, isFree: (name: string) => boolean, counts?: Map<string, number>): string {
  const base = wanted.replace(/[^\w.-]+/g, '_') || 'Anonymous';
  let [name, count] = [base, counts?.get(base) ?? 1];
  while (!isFree(name)) name = `${base}_${++count}`;
  counts?.set(base, count);
  return name;
}
