import { MortiseError } from 'mortise';
import { finished, type ModelField, type ObjectModel } from './annotations.js';
import type { Components } from './components.js';
import { type Definition, type Definitions, likenessOf, objectIn, outline, split } from './definitions.js';
import { type Json, mapRefs } from './json.js';
import type { Place } from './place.js';
import type { StandardSchema } from './standard.js';
import { jsonSchemaOf } from './standard-json.js';
import { closeTransforms } from './transforms.js';

/** The component of each definition. */
type Matches = Map<Definition, string>;

/** The component of each model that has been met, in requests and in responses. */
type Refs = Record<'inputs' | 'outputs', Map<StandardSchema, string>>;

/** Turns Standard Schemas into components. Equal definitions of one name share a component, wherever they are met. */
export class StandardSchemas {
  readonly #ofContracts: Refs = { inputs: new Map(), outputs: new Map() };
  readonly #ofOthers: Refs = { inputs: new Map(), outputs: new Map() };
  readonly #objects = new Map<StandardSchema, [ObjectModel, Definitions]>();
  /** The components that were made, by their name and outline. */
  readonly #alike = new Map<string, string[]>();
  /** Whether each name was first used in a response. */
  readonly #firstUse = new Map<string, boolean>();
  /** What each component was made from: its outline's text, and the components of its targets. */
  readonly #made = new Map<string, { text: string; refs: string[] }>();

  constructor(private readonly components: Components) {}

  refOf(model: StandardSchema, place: Place): string {
    const { inputs, outputs } = place.isContract ? this.#ofContracts : this.#ofOthers;
    const [own, other] = place.isResponse ? [outputs, inputs] : [inputs, outputs];
    // Two models that look alike may differ in their refinements, so they cannot share the component that runs them.
    const isFree = (ref: string): boolean => (this.components.models.get(ref) ?? model) === model;
    let ref = own.get(model);
    if (ref === undefined || !isFree(ref)) {
      const nested = new Map<unknown, StandardSchema>();
      const json = jsonSchemaOf(model, place, nested);
      if (place.isContract && place.isResponse) closeTransforms(json, model, place);
      const job = jobFor(split(json), place);
      const { root } = job.definitions;
      const candidates = [other.get(model) ?? [], this.#candidatesFor(root, job)].flat().filter(isFree);
      ref = this.#componentOf(root, candidates, job);
      // A name that is taken from one operation would mislead in another.
      if (!place.isContract || root.name !== undefined) own.set(model, ref);
      this.#define(job);
      // Asking each of many linked models for its JSON Schema, which holds all the others, would take quadratic time.
      for (const [{ name }, innerRef] of job.matches) {
        const inner = nested.get(name);
        if (inner && !own.has(inner)) own.set(inner, innerRef);
      }
    }
    this.components.models.set(ref, model);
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
    const job = jobFor(definitions, place);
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

  #candidatesFor(definition: Definition, { definitions }: Job): string[] {
    return definition.name === undefined ? [] : (this.#alike.get(likenessOf(definition, definitions)) ?? []);
  }

  /** Finds a definition's component among the candidates, or reserves one for it. */
  #componentOf(definition: Definition, candidates: string[], job: Job): string {
    const known = candidates.find((ref) => this.#match(definition, ref, job));
    if (known !== undefined) return known;
    const { name } = definition;
    const isResponse = job.place.isResponse ?? false;
    if (name !== undefined && !this.#firstUse.has(name)) this.#firstUse.set(name, isResponse);
    const suffix = this.#firstUse.get(name!) === isResponse ? '' : isResponse ? 'Output' : 'Input';
    // Valibot numbers its definitions, and a number is no name for a client's type.
    const isNameless = name === undefined || /^\d+$/.test(name);
    const ref = this.components.reserve(isNameless ? job.place.name + (name ?? '') : name + suffix);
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
      this.#made.set(ref, { text, refs });
      this.#alike.set(likenessOf(definition, job.definitions), [...this.#candidatesFor(definition, job), ref]);
    }
  }

  #relocated(schema: unknown, job: Job): unknown {
    return mapRefs(schema, (ref) => {
      const [target, rest] = job.definitions.locate(ref) ?? [];
      if (!target) return ref;
      return (job.matches.get(target) ?? this.#componentOf(target, this.#candidatesFor(target, job), job)) + rest!;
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

function jobFor(definitions: Definitions, place: Place): Job {
  return { definitions, place, matches: new Map(), pending: [] };
}
