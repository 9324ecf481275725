import type { ErrorObject, ValidateFunction } from 'ajv';
import { explain } from './explain.js';
import type { Faults, ValidationFault } from '../faults.js';

/** Listing every fault costs an object each, and tries every branch of a union at every depth. */
const SMALL = { values: 1000, characters: 64 * 2 ** 10, depth: 8 };

export type Compile = (json: string, allErrors: boolean) => ValidateFunction;

/** A schema as Ajv is to compile it, and the validators of the components that it refers to. */
export interface Source {
  readonly json: string;
  readonly links: readonly Validator[];
}

interface Validate {
  (this: Validator, value: unknown): boolean;
  errors?: ErrorObject[] | null;
}

/** A schema that is compiled when it is first needed. Compiled code calls the members that are not `check`. */
export class Validator {
  links: readonly Validator[] = [];
  #json: string | undefined;

  /** Stops at the first fault. It must be called as a method. */
  accepts: Validate = (value) => this.prepare().accepts(value);

  findAll: Validate = (value) => {
    this.findAll = this.compile(this.prepare().#json!, true);
    return this.findAll(value);
  };

  constructor(
    private readonly read: () => Source,
    private readonly compile: Compile,
  ) {}

  get isPrepared(): boolean {
    return this.#json !== undefined;
  }

  prepare(): this {
    if (this.isPrepared) return this;
    const { json, links } = this.read();
    this.accepts = this.compile(json, false);
    this.links = links;
    this.#json = json;
    return this;
  }

  /** Every fault of a small value, and the first of a large one. */
  check(value: unknown, place: ValidationFault['in']): Faults {
    if (this.accepts(value)) return undefined;
    const first = takeErrors(this.accepts);
    return explain(isSmall(value) && !this.findAll(value) ? takeErrors(this.findAll) : first, place);
  }

  /** Adds to a list the errors of a link, which knows nothing of where its value stands. */
  adoptErrors(from: Validate, list: ErrorObject[] | null, at: string, propertyName?: string): ErrorObject[] {
    list ??= [];
    for (const error of takeErrors(from)) {
      error.instancePath = at + error.instancePath;
      if (propertyName !== undefined) error.propertyName = propertyName;
      list.push(error);
    }
    return list;
  }
}

/** Errors hold the client's value, which the function must not keep. */
function takeErrors(validate: Validate): ErrorObject[] {
  const errors = validate.errors ?? [];
  validate.errors = null;
  return errors;
}

export function isSmall(root: unknown): boolean {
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
