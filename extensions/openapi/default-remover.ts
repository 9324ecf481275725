import { annotate, annotationsOf } from './annotations.js';
import type { Components } from './components.js';
import { isObject } from './json.js';
import { isModel, modelSchemaOf } from './model.js';
import { SHAPING_KEYWORDS } from './spelling.js';
import { givesDefault } from './standard-default.js';

/** Takes the default from a partial model's property, where it would overwrite what a `PATCH` leaves out. */
export class DefaultRemover {
  readonly #twins = new Map<string, string>();

  constructor(
    private readonly components: Components,
    /** Runs its argument once the components that are reserved so far have been defined. */
    private readonly postpone: (define: () => void) => void,
  ) {}

  /** A default counts in a branch too, and behind a reference. Those of nested properties are not the value's own. */
  remove(schema: unknown): unknown {
    if (!isObject(schema)) return schema;
    const copy = { ...schema };
    delete copy.default;
    for (const keyword of SHAPING_KEYWORDS) {
      const value = copy[keyword];
      if (Array.isArray(value)) copy[keyword] = value.map((branch) => this.remove(branch));
      else if (typeof value === 'string') copy[keyword] = this.#twinOf(value);
    }
    return annotate(copy, annotationsOf(schema));
  }

  /** Others use the component as it is, so one that has a default gets a twin. */
  #twinOf(ref: string): string {
    if (!this.#hasDefault({ $ref: ref }, new Set())) return ref;
    if (this.#twins.has(ref)) return this.#twins.get(ref)!;
    const twin = this.components.reserve(`${ref.slice(ref.lastIndexOf('/') + 1)}WithoutDefault`);
    this.#twins.set(ref, twin);
    this.components.withoutDefault.add(twin);
    const model = this.components.models.get(ref);
    if (model) this.components.models.set(twin, model);
    this.postpone(() => this.components.define(twin, this.remove(this.components.at(ref))));
    return twin;
  }

  #hasDefault(schema: unknown, seen: Set<unknown>): boolean {
    if (!isObject(schema) || seen.has(schema)) return false;
    seen.add(schema);
    const ref = typeof schema.$ref === 'string' ? schema.$ref : '';
    if (givesDefault(ref, this.components)) return true;
    const model = this.components.models.get(ref);
    // A class's component may not be defined yet.
    const target = isModel(model) ? modelSchemaOf(model) : this.components.at(ref);
    const parts = [target, schema.allOf, schema.anyOf, schema.oneOf].flat();
    return schema.default !== undefined || parts.some((part) => this.#hasDefault(part, seen));
  }
}
