import { HttpError } from 'mortise/http';

/** An item of `errors` in the answer to an invalid request, and in the `extensions` of its `HttpError`. */
export interface ValidationFault {
  readonly in: 'path' | 'query' | 'header' | 'cookie' | 'body';
  /** A JSON Pointer, such as `/tags/0`. A parameter's begins with its name, and the whole body's is empty. */
  readonly pointer: string;
  readonly message: string;
}

/** `undefined` when there are none, so that a valid request allocates no list. */
export type Faults = ValidationFault[] | undefined;

export const MAX_FAULTS = 20;
const MAX_TEXT = 200;

/** A pointer holds keys that the client chose, and a model's own message may quote anything, so both are cut. */
export function fault(place: ValidationFault['in'], pointer: string, message: string): ValidationFault {
  return { in: place, pointer: shorten(pointer), message: shorten(message) };
}

const advice = new WeakMap<ValidationFault, string>();

/** Programs match some messages whole, so what would pass is added only to the `detail` of the refusal. */
export function withAdvice(advised: ValidationFault, text: string | undefined): ValidationFault {
  if (text !== undefined) advice.set(advised, shorten(text));
  return advised;
}

export function shorten(text: string): string {
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

export function pointerTo(key: PropertyKey): string {
  return `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`;
}

export function joinFaults(first: Faults, second: Faults): Faults {
  return first && second ? [...first, ...second] : (first ?? second);
}

export function refusal(status: number, faults: ValidationFault[]): HttpError {
  const errors = faults.slice(0, MAX_FAULTS);
  const { in: place, pointer } = errors[0]!;
  const message = errors[0]!.message + (advice.get(errors[0]!) ?? '');
  const more = errors.length > 1 ? ' See `errors` for more.' : '';
  // A model's own message may be a whole sentence.
  const stop = /[\p{Sentence_Terminal}…]$/u.test(message) ? '' : '.';
  const detail = `Invalid ${place}${pointer && ` at ${pointer}`}: ${message}${stop}${more}`;
  return new HttpError(status, detail, { extensions: { errors } });
}
