import { isDeepStrictEqual } from 'node:util';
import type { Class } from 'mortise';
import type { ComponentsObject, SecuritySchemeObject } from 'openapi3-ts/oas31';
import { cloneJson, type Json } from './json.js';
import type { StandardSchema } from './model.js';

export const SCHEMAS = '#/components/schemas/';

/** A generation's components, and the names that they go by. */
export class Components {
  readonly json: ComponentsObject;
  readonly models = new Map<string, Class | StandardSchema>();

  constructor(given: ComponentsObject = {}) {
    this.json = cloneJson(given);
  }

  /** Takes a free name before its schema is made, since that may refer to itself. Returns the `$ref`. */
  reserve(wanted: string): string {
    const schemas = (this.json.schemas ??= {});
    const name = freeName(wanted, (candidate) => !(candidate in schemas));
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

function freeName(wanted: string, isFree: (name: string) => boolean): string {
  const base = wanted.replace(/[^\w.-]+/g, '_') || 'Anonymous';
  let name = base;
  for (let count = 2; !isFree(name); count++) name = `${base}_${count}`;
  return name;
}
