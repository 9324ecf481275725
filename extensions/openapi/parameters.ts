import { type Class, MortiseError } from 'mortise';
import type { ParameterLocation, ParameterObject } from 'openapi3-ts/oas31';
import { placeholderFor } from './model.js';
import type { StandardSchema } from './standard.js';

export type Keys<T> = [keyof T & string, ...(keyof T & string)[]];
/** A class of `T`, or a Standard Schema that takes a `T`. */
export type ModelOf<T> =
  Class<T> | (StandardSchema & { readonly '~standard': { readonly types?: { readonly input: T } | undefined } });
type Names = [modelOrName: Class | StandardSchema | string, ...names: string[]];

/**
 * Makes parameters from the keys of a class or a Standard Schema, or text parameters from names.
 *
 * @example parameters: [...getParams('path', true, Post, 'id'), ...getParams('query', false, 'search')]
 */
export function getParams(location: ParameterLocation, required: boolean, ...names: string[]): ParameterObject[];
export function getParams<T>(
  location: ParameterLocation,
  required: boolean,
  model: ModelOf<T>,
  ...keys: Keys<T>
): ParameterObject[];
export function getParams(location: ParameterLocation, required: boolean, ...names: unknown[]): ParameterObject[] {
  return makeParameters(location, required, names);
}

function makeParameters(location: ParameterLocation, required: boolean, names: unknown[]): ParameterObject[] {
  const [model] = names;
  const isNamed = typeof model === 'string';
  return (names.slice(isNamed ? 0 : 1) as string[]).map((name) => ({
    name,
    in: location,
    required,
    schema: isNamed ? { type: 'string' } : placeholderFor({ model, key: name }),
  }));
}

/**
 * Builds a list of parameters.
 *
 * @example new Parameters().required('path', Post, 'id').optional('query', Page, 'limit').describe('How many').getParams()
 */
export class Parameters {
  readonly #parameters: ParameterObject[] = [];
  #last: ParameterObject[] = [];

  required(location: ParameterLocation, ...names: [string, ...string[]]): this;
  required<T>(location: ParameterLocation, model: ModelOf<T>, ...keys: Keys<T>): this;
  required(location: ParameterLocation, ...names: Names): this {
    return this.#add(makeParameters(location, true, names));
  }

  optional(location: ParameterLocation, ...names: [string, ...string[]]): this;
  optional<T>(location: ParameterLocation, model: ModelOf<T>, ...keys: Keys<T>): this;
  optional(location: ParameterLocation, ...names: Names): this {
    return this.#add(makeParameters(location, false, names));
  }

  /** Labels the parameters last added, in order. A single text labels them all. */
  describe(...texts: string[]): this {
    if (texts.length > this.#last.length) {
      throw new MortiseError(
        'INVALID_OPERATION',
        `describe('${texts.join("', '")}') has more texts than the ${this.#last.length} parameters last added. ` +
          'Call it after required() or optional(), with a text for each of their parameters.',
      );
    }
    this.#last.forEach((parameter, index) => {
      const text = texts[texts.length === 1 ? 0 : index];
      if (text !== undefined) parameter.description = text;
    });
    return this;
  }

  getParams(): ParameterObject[] {
    return this.#parameters.map((parameter) => ({ ...parameter }));
  }

  [Symbol.iterator](): Iterator<ParameterObject> {
    return this.getParams().values();
  }

  #add(parameters: ParameterObject[]): this {
    this.#parameters.push(...(this.#last = parameters));
    // With this field, a builder that is spread into an operation gives it its parameters.
    return Object.assign(this, { parameters: this.#parameters });
  }
}

/** A list of parameters as it is written, where a builder may stand for the list or in it. */
export function parameterList<T>(written: readonly T[] | undefined): (T | ParameterObject)[] {
  const items: (T | Parameters)[] = [written ?? []].flat() as T[];
  return items.flatMap((item): (T | ParameterObject)[] => (item instanceof Parameters ? item.getParams() : [item]));
}
