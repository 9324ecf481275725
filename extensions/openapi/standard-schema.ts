import { MortiseError } from 'mortise';
import type { Components } from './components.js';
import { cloneJson, type Json, mapRefs } from './json.js';
import type { StandardSchema } from './model.js';
import type { Place } from './place.js';

/** Zod enforces its own models, so what JSON Schema cannot say is documented loosely and not refused. */
const ZOD_OPTIONS = {
  unrepresentable: 'any',
  override({ zodSchema, jsonSchema }: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: Json }): void {
    if (zodSchema._zod.def.type === 'date') Object.assign(jsonSchema, { type: 'string', format: 'date-time' });
  },
};

/** Turns Standard Schemas into components: one for a model's input, and one for its output if that differs. */
export class StandardSchemas {
  readonly #refs = new Map<StandardSchema, Map<string, string>>();

  constructor(private readonly components: Components) {}

  refOf(model: StandardSchema, place: Place): string {
    const json = jsonSchemaOf(model, place);
    const known = this.#refs.get(model) ?? new Map<string, string>();
    const text = JSON.stringify(json);
    if (!known.has(text)) known.set(text, this.#add(model, json, place, known.size > 0));
    this.#refs.set(model, known);
    return known.get(text)!;
  }

  #add(model: StandardSchema, json: Json, place: Place, isSecond: boolean): string {
    const { $defs = {}, id, ...root } = json as Json & { $defs?: Json; id?: string; title?: string };
    delete root.$schema;
    // A model with an id may come as nothing but a reference to its own definition.
    const alias = Object.keys(root).length === 1 && Object.keys($defs).find((key) => root.$ref === `#/$defs/${key}`);
    const given = alias || (id ?? root.title);
    const suffix = isSecond ? (place.isResponse ? 'Output' : 'Input') : '';
    const ref = this.components.reserve(given ? given + suffix : place.name);
    const moved = new Map<string, string>();
    for (const key of Object.keys($defs)) moved.set(key, key === alias ? ref : this.components.reserve(key + suffix));
    const relocate = (old: string): string => {
      const [, key = '', rest = ''] = /^#\/\$defs\/([^/]+)(.*)/.exec(old) ?? [];
      return moved.has(key) ? moved.get(key)! + rest : old.replace(/^#/, ref);
    };
    this.components.define(ref, mapRefs(root, relocate));
    for (const [key, target] of moved) this.components.define(target, mapRefs($defs[key], relocate));
    this.components.models.set(ref, model);
    return ref;
  }
}

function jsonSchemaOf({ '~standard': standard }: StandardSchema, { where, isResponse }: Place): Json {
  try {
    const libraryOptions = standard.vendor === 'zod' ? ZOD_OPTIONS : undefined;
    const json = standard.jsonSchema[isResponse ? 'output' : 'input']({ target: 'draft-2020-12', libraryOptions });
    return cloneJson(json) as Json;
  } catch (error) {
    const reason = standard.jsonSchema ? (error as Error).message : 'it has no `~standard.jsonSchema`';
    throw new MortiseError(
      'INVALID_MODEL',
      `${where} has a ${standard.vendor} model that gives no JSON Schema: ${reason}. Use one that does, such as Zod 4's.`,
    );
  }
}
