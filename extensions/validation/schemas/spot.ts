import type { MaybePromise } from 'mortise';
import type { AnyObj } from 'mortise/http';
import { getOwn, setOwn } from '../convert/fields.js';
import { pointerTo } from '../faults.js';
import { isObject } from './parts.js';
import type { Outcome, RunModel } from './standard-check.js';

/** A position in one request's value. It holds what Standard Schemas made of it, until all of them have passed. */
export class Spot {
  #members: Map<string | number, Spot> | undefined;
  #outcomes: [RunModel, MaybePromise<Outcome>][] | undefined;
  #outputs: unknown[] | undefined;
  #declared: string[] | undefined;
  #isChanged = false;

  constructor(
    readonly value: unknown,
    private readonly parent?: Spot,
    private readonly key: string | number = '',
  ) {}

  get pointer(): string {
    return this.parent ? this.parent.pointer + pointerTo(this.key) : '';
  }

  member(key: string | number): Spot {
    let member = (this.#members ??= new Map<string | number, Spot>()).get(key);
    if (!member) this.#members.set(key, (member = new Spot(getOwn(this.value as AnyObj, String(key)), this, key)));
    return member;
  }

  /** Runs a model once, however many branches lead to it. */
  run(model: RunModel, mayBeLarge: boolean): MaybePromise<Outcome> {
    const known = this.#outcomes?.find(([other]) => other === model);
    if (known) return known[1];
    const outcome = model(this.value, mayBeLarge);
    (this.#outcomes ??= []).push([model, outcome]);
    return outcome;
  }

  addOutput(output: unknown): void {
    (this.#outputs ??= []).push(output);
    this.#markChanged();
  }

  /** Names properties that a schema beside the Standard Schema declares, and which its stripping must not lose. */
  keep(names: readonly string[]): void {
    (this.#declared ??= []).push(...names);
  }

  /** The value with every output in its place. What no Standard Schema replaces is changed in place. */
  finish(): unknown {
    const fields = this.value as AnyObj;
    if (!this.#outputs) {
      for (const [key, member] of this.#changedMembers()) setOwn(fields, key, member.finish());
      return fields;
    }
    const output = this.#outputs.reduce((first, second) => merge(fields, first, second));
    if ((!this.#declared && !this.#members) || !areAlike(fields, output)) return output;

    const result = copyOf(output);
    for (const name of this.#declared ?? []) {
      if (Object.hasOwn(fields, name) && !Object.hasOwn(result, name)) setOwn(result, name, fields[name]);
    }
    for (const [key, member] of this.#changedMembers()) {
      const rival = getOwn(output as AnyObj, key);
      setOwn(result, key, rival === undefined ? member.finish() : merge(member.value, member.finish(), rival));
    }
    return result;
  }

  /** A property that has been stripped stays so. */
  #changedMembers(): [string, Spot][] {
    const changed: [string, Spot][] = [];
    for (const [key, member] of this.#members ?? []) {
      const isStripped = member.value !== undefined && !Object.hasOwn(this.value as object, key);
      if (member.#isChanged && !isStripped) changed.push([String(key), member]);
    }
    return changed;
  }

  #markChanged(): void {
    if (this.#isChanged) return;
    this.#isChanged = true;
    if (this.parent) this.parent.#markChanged();
  }
}

/** Joins two outputs for one input. An object gets the properties of both, and otherwise the first change wins. */
function merge(input: unknown, first: unknown, second: unknown): unknown {
  if (first === second || !areAlike(first, second)) return first === input ? second : first;
  const result = copyOf(first);
  for (const [key, value] of Object.entries(second as AnyObj)) {
    const before = areAlike(input, first) ? getOwn(input as AnyObj, key) : undefined;
    setOwn(result, key, Object.hasOwn(result, key) ? merge(before, result[key], value) : value);
  }
  return result;
}

/** An output may be frozen, or shared between requests. */
function copyOf(output: unknown): AnyObj {
  return Array.isArray(output) ? [...(output as unknown[])] : { ...(output as AnyObj) };
}

function areAlike(first: unknown, second: unknown): boolean {
  if (Array.isArray(first) && Array.isArray(second)) return first.length === second.length;
  return isPlain(first) && isPlain(second);
}

/** A transform may give an instance of a class, such as a `Date`, which a copy would ruin. */
function isPlain(value: unknown): boolean {
  return isObject(value) && ((value.constructor ?? Object) === Object || Object.hasOwn(value, 'constructor'));
}
