import { unescape } from 'node:querystring';
import { MortiseError } from 'mortise';
import { finished } from './annotations.js';
import type { Components } from './components.js';
import { isObject, type Json, mapRefs } from './json.js';
import type { StandardSchema } from './model.js';
import type { ModelField, ObjectModel } from './parameter-models.js';
import type { Place } from './place.js';
import { jsonSchemaOf } from './standard-json.js';

/** The root of a model's JSON Schema, or one of its `$defs`. */
interface Definition {
  /** Its key in `$defs`, or the root's own `id` or `title`. */
  readonly name: string | undefined;
  readonly schema: Json;
}

/** A model's JSON Schema, in pieces. */
interface Definitions {
  readonly root: Definition;
  /** The definition that a `$ref` points to, and the rest of its pointer. */
  readonly locate: (ref: string) => [Definition, string] | undefined;
}

/** Definitions that refer to one another, with the components that they are taken to be. */
type Matches = Map<Definition, string>;

/** Turns Standard Schemas into components. Equal definitions of one name share a component, wherever they are met. */
export class StandardSchemas {
  readonly #inputs = new Map<StandardSchema, string>();
  readonly #outputs = new Map<StandardSchema, string>();
  readonly #objects = new Map<StandardSchema, [ObjectModel, Definitions]>();
  /** The components that were made for each name. */
  readonly #named = new Map<string, string[]>();
  /** What each component was made from. `text` is its JSON without the targets of its references, which are in `refs`. */
  readonly #made = new Map<string, { text: string; refs: string[]; isResponse: boolean }>();

  constructor(private readonly components: Components) {}

  refOf(model: StandardSchema, place: Place): string {
    const [own, other] = place.isResponse ? [this.#outputs, this.#inputs] : [this.#inputs, this.#outputs];
    if (own.has(model)) return own.get(model)!;
    const definitions = split(jsonSchemaOf(model, place));
    const { root } = definitions;
    // Two models that look alike may differ in their refinements, so they cannot share the component that runs them.
    const candidates = [other.get(model) ?? [], this.#candidatesFor(root)]
      .flat()
      .filter((ref) => (this.components.models.get(ref) ?? model) === model);
    const matches: Matches = new Map();
    const pending: Definition[] = [];
    const ref = this.#componentOf(root, candidates, { definitions, place, matches, pending });
    this.#define({ definitions, place, matches, pending });
    this.components.models.set(ref, model);
    own.set(model, ref);
    return ref;
  }

  /** The schema of one key of an object's model, for a parameter. */
  propertyOf(model: StandardSchema, key: string, place: Place): Json {
    const [{ keys }, definitions] = this.#objectOf(model, place);
    if (!keys.includes(key)) {
      throw new MortiseError(
        'INVALID_MODEL',
        `${place.where} has the parameter '${key}' from a ${model['~standard'].vendor} model that lacks it. ` +
          'Use a key of a schema of one object, or give the parameter its own `schema`.',
      );
    }
    const job: Job = { definitions, place, matches: new Map(), pending: [] };
    const schema = this.#relocated((objectIn(definitions).properties as Json)[key], job);
    this.#define(job);
    return schema as Json;
  }

  fieldOf(model: StandardSchema, key: string, place: Place): ModelField {
    return { owner: this.#objectOf(model, place)[0], key };
  }

  #objectOf(model: StandardSchema, place: Place): [ObjectModel, Definitions] {
    if (!this.#objects.has(model)) {
      const definitions = split(jsonSchemaOf(model, { ...place, isResponse: false }));
      const { properties = {}, required = [] } = objectIn(definitions) as { properties?: Json; required?: string[] };
      this.#objects.set(model, [{ model, keys: Object.keys(properties), required }, definitions]);
    }
    return this.#objects.get(model)!;
  }

  #candidatesFor({ name }: Definition): string[] {
    return name === undefined ? [] : (this.#named.get(name) ?? []);
  }

  /** Finds a definition's component among the candidates, or reserves one for it. */
  #componentOf(definition: Definition, candidates: string[], job: Job): string {
    const known = job.matches.get(definition) ?? candidates.find((ref) => this.#match(definition, ref, job));
    if (known !== undefined) return known;
    const { name } = definition;
    const isResponse = job.place.isResponse ?? false;
    const namesakes = this.#candidatesFor(definition);
    const isSecond = namesakes.length > 0 && this.#made.get(namesakes[0]!)?.isResponse === !isResponse;
    const suffix = isSecond ? (isResponse ? 'Output' : 'Input') : '';
    const ref = this.components.reserve(name === undefined ? job.place.name : name + suffix);
    if (name !== undefined) this.#named.set(name, [...namesakes, ref]);
    job.matches.set(definition, ref);
    job.pending.push(definition);
    return ref;
  }

  /** Whether a definition equals a component, and so does all that it reaches. If so, the job learns of them all. */
  #match(start: Definition, candidate: string, { definitions, matches }: Job): boolean {
    const assumed: Matches = new Map([[start, candidate]]);
    for (const [definition, ref] of assumed) {
      const made = this.#made.get(ref);
      const { text, targets } = outline(definition, definitions);
      if (made?.text !== text) return false;
      for (const [index, target] of targets.entries()) {
        const expected = made.refs[index]!;
        const actual = matches.get(target) ?? assumed.get(target);
        if (actual === undefined) assumed.set(target, expected);
        else if (actual !== expected) return false;
      }
    }
    for (const [definition, ref] of assumed) matches.set(definition, ref);
    return true;
  }

  /** Defines the reserved components. Each may reserve more, which the loop then reaches. */
  #define(job: Job): void {
    for (const definition of job.pending) {
      const ref = job.matches.get(definition)!;
      this.components.define(ref, finished(this.#relocated(definition.schema, job)));
      const { text, targets } = outline(definition, job.definitions);
      const refs = targets.map((target) => job.matches.get(target)!);
      this.#made.set(ref, { text, refs, isResponse: job.place.isResponse ?? false });
    }
  }

  #relocated(schema: unknown, job: Job): unknown {
    return mapRefs(schema, (ref) => {
      const [target, rest] = job.definitions.locate(ref) ?? [];
      return target ? this.#componentOf(target, this.#candidatesFor(target), job) + rest! : ref;
    });
  }
}

/** The state of one model's conversion. */
interface Job {
  readonly definitions: Definitions;
  readonly place: Place;
  readonly matches: Matches;
  /** Those that have been given a new component. */
  readonly pending: Definition[];
}

function split(json: Json): Definitions {
  const { $defs = {}, id, ...schema } = json as Json & { $defs?: Record<string, Json>; id?: string; title?: string };
  delete schema.$schema;
  const named = new Map(Object.entries($defs).map(([name, one]) => [name, { name, schema: one }]));
  const inDefs = (ref: string): [Definition, string] | undefined => {
    const [, token, rest = ''] = /^#\/\$defs\/([^/]*)(.*)/s.exec(ref) ?? [];
    if (token === undefined) return undefined;
    // Libraries differ in how much of a name they escape.
    const spellings = [token, unescape(token)].map((one) => one.replaceAll('~1', '/').replaceAll('~0', '~'));
    const found = spellings.map((name) => named.get(name)).find((one) => one !== undefined);
    const whole = named.get(token + rest);
    return found ? [found, rest] : whole && [whole, ''];
  };
  // A model with an id may come as nothing but a reference to its own definition.
  const alias = Object.keys(schema).length === 1 && typeof schema.$ref === 'string' ? inDefs(schema.$ref) : undefined;
  const root = alias?.[1] === '' ? alias[0] : { name: id || schema.title || undefined, schema };
  return { root, locate: (ref) => inDefs(ref) ?? (/^#(\/|$)/.test(ref) ? [root, ref.slice(1)] : undefined) };
}

/** The object that a model describes. One that adds a description or a refinement to a named model refers to that. */
function objectIn({ root, locate }: Definitions): Json {
  const { properties, $ref } = root.schema;
  return isObject(properties) || typeof $ref !== 'string' ? root.schema : (locate($ref)?.[0] ?? root).schema;
}

/** A definition's JSON without the names in its references, and the definitions that those lead to. */
function outline({ schema }: Definition, { locate }: Definitions): { text: string; targets: Definition[] } {
  const targets: Definition[] = [];
  const blanked = mapRefs(schema, (ref) => {
    const [target, rest] = locate(ref) ?? [];
    if (!target) return ref;
    targets.push(target);
    return `#${rest!}`;
  });
  return { text: JSON.stringify(blanked), targets };
}
