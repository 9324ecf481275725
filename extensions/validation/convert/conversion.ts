import type { MaybePromise } from 'mortise';
import type { HttpLimits } from 'mortise/http';
import { fault, type Faults, MAX_FAULTS, pointerTo, type ValidationFault } from '../faults.js';

/** Only in a `form` (or a parameter) can text stand for an object, as JSON. */
export type Source = 'form' | 'json';

/** A recursive schema lets the client choose the depth. Below this, values stay as they came. */
const MAX_DEPTH = 256;

/** The conversion of one body, or of one place's parameters: where it is, and what only it can tell is wrong. */
export class Conversion {
  /** The keys and indexes that lead to the value at hand. */
  readonly path: (string | number)[] = [];
  /** The pointers of the required values that were left blank, and so removed. */
  readonly blanks: string[] = [];
  #faults: Faults;

  constructor(
    private readonly place: ValidationFault['in'],
    readonly source: Source,
    readonly limits: HttpLimits,
  ) {}

  get isTooDeep(): boolean {
    return this.path.length > MAX_DEPTH;
  }

  get pointer(): string {
    return this.path.map(pointerTo).join('');
  }

  /** Refuses the value at hand. */
  refuse(message: string): void {
    if ((this.#faults ??= []).length < MAX_FAULTS) this.#faults.push(fault(this.place, this.pointer, message));
  }

  /** Joins its own faults with those that the schema found in what it left, which only echo them at the same places. */
  report(ofSchema: MaybePromise<Faults>): MaybePromise<Faults> {
    if (ofSchema instanceof Promise) return ofSchema.then((found) => this.report(found));
    const own = this.#faults;
    if (!ofSchema || (!own && this.blanks.length === 0)) return own ?? ofSchema;
    const isEcho = ({ pointer }: ValidationFault): boolean =>
      own?.some((cause) => `${pointer}/`.startsWith(`${cause.pointer}/`)) ?? false;
    const explain = (found: ValidationFault): ValidationFault =>
      this.blanks.includes(found.pointer) ? { ...found, message: 'is required, and must not be blank' } : found;
    return [...(own ?? []), ...ofSchema.filter((found) => !isEcho(found)).map(explain)];
  }
}
