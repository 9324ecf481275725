import type { OpenAPIObject } from 'openapi3-ts/oas31';
import { annotate, annotationsOf } from './annotations.js';
import { danglingRef, References } from './checks.js';
import { Components, SCHEMAS } from './components.js';
import { atPointer, cloneJson, isObject, type Json, mapValues } from './json.js';
import { isModelName } from './model.js';
import type { Place } from './place.js';
import { type Reporter, Schemas } from './schemas.js';

/** Fields whose keys are names that the user chose, and so are not fields themselves. */
const NAMED = new Set(
  'responses content headers encoding examples links callbacks parameters requestBodies pathItems webhooks'.split(' '),
);
const DATA = new Set(['example', 'value', 'security', 'securitySchemes', 'servers']);

/** Turns the parts of a document, as they are written, into checked plain JSON. */
export class Converter {
  readonly components: Components;
  /** The root object's own operations. */
  readonly written: Pick<OpenAPIObject, 'paths' | 'webhooks'>;
  readonly #document: object;
  readonly #references: References;
  readonly #schemas: Schemas;

  constructor(root: Partial<OpenAPIObject>, reporter: Reporter) {
    const { schemas = {}, ...others } = root.components ?? {};
    this.components = new Components(root.components);
    this.#document = { ...root, components: this.components.json };
    this.#references = new References(this.#document);
    this.#schemas = new Schemas(this.components, this.#references, reporter);
    // Models come first, so that each has its name before another schema mentions it.
    const given = Object.entries(schemas).sort(([, a], [, b]) => Number(isModelName(b)) - Number(isModelName(a)));
    for (const [name, schema] of given) this.#defineGiven(name, schema);
    Object.assign(this.components.json, this.convert(others, { where: "OpenapiModule's `components`", name: '' }));
    const place = { where: "OpenapiModule's `paths` or `webhooks`", name: '' };
    this.written = this.convert({ paths: root.paths, webhooks: root.webhooks }, place);
    Object.assign(this.#document, this.written);
  }

  #defineGiven(name: string, written: unknown): void {
    const home = SCHEMAS + name;
    const place = { where: `components.schemas.${name} of OpenapiModule`, name };
    const offered = isModelName(written) ? name : undefined;
    const schema = this.components.offering(offered, () => this.#schemas.convert(written, place, home));
    if (offered === undefined || (schema as Json).$ref !== home) this.components.define(home, schema);
  }

  convert<T>(part: T, place: Place): T {
    if (Array.isArray(part)) return part.map((item: unknown) => this.convert(item, place)) as T;
    if (!isObject(part)) return part;
    if (typeof part.$ref === 'string') this.#references.add(part.$ref, place.where);
    return mapValues(part, (value, field) => {
      if (field === 'schema') return this.#schemas.convert(value, place);
      if (DATA.has(field) || field.startsWith('x-')) return cloneJson(value);
      const inner = enter(place, field);
      if (!NAMED.has(field) || !isObject(value)) return this.convert(value, inner);
      // The lowest status comes first, and keeps the plain name.
      const isNumbered = (key: string): boolean => field === 'responses' && key !== Object.keys(value)[0];
      return mapValues(value, (item, key) =>
        this.convert(item, place.isContract && isNumbered(key) ? { ...inner, name: inner.name + key } : inner),
      );
    }) as T;
  }

  /** Throws if a `$ref` met so far leads to nothing. */
  checkReferences(): void {
    this.#references.check();
  }

  resolve<T>(value: unknown, where: string): T {
    const seen = new Set<string>();
    while (isObject(value) && typeof value.$ref === 'string' && value.$ref.startsWith('#/')) {
      const { $ref, ...siblings } = value;
      const target = atPointer(this.#document, $ref);
      if (seen.has($ref)) throw danglingRef($ref, where);
      // A reference that is relative to a schema's `$id` cannot be resolved against the document, so it is left as it is.
      if (target === undefined) break;
      seen.add($ref);
      const hasSiblings = isObject(target) && Object.keys(siblings).length > 0;
      value = hasSiblings ? annotate({ ...target, ...siblings }, annotationsOf(target)) : target;
    }
    return value as T;
  }
}

function enter(place: Place, field: string): Place {
  if (field === 'responses') return { ...place, name: `${place.name}Response`, isResponse: true };
  return field.startsWith('requestBod') ? { ...place, name: `${place.name}Body`, isResponse: false } : place;
}
