import { inspect } from 'node:util';
import { InjectionToken, MortiseError } from 'mortise';
import { Status } from 'mortise/http';

/** What `ValidationModule.withParams` takes. */
export interface ValidationOptions {
  /** The status of an invalid request, from 400 to 499. Default: 400. */
  readonly status?: number;
  /** Converts text in JSON bodies, as it is converted in forms. Default: false. */
  readonly coerceBody?: boolean;
  /** Turns a JSON answer that breaks its documented schema into a logged 500. Default: false. */
  readonly validateResponses?: boolean;
}

export const VALIDATION_OPTIONS = new InjectionToken<ValidationOptions>('VALIDATION_OPTIONS');

export function withDefaults(options: ValidationOptions): Required<ValidationOptions> {
  const { status = Status.BAD_REQUEST, coerceBody = false, validateResponses = false, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) refuse(`has no option '${unknown}'. It takes status, coerceBody and validateResponses.`);
  if (!Number.isInteger(status) || status < 400 || status > 499) {
    refuse(`got the status ${inspect(status)}. Give a whole number from 400 to 499.`);
  }
  for (const [name, value] of Object.entries({ coerceBody, validateResponses })) {
    if (typeof value !== 'boolean') refuse(`got ${inspect(value)} for ${name}. Give true or false.`);
  }
  return { status, coerceBody, validateResponses };
}

function refuse(problem: string): never {
  throw new MortiseError('INVALID_VALIDATION_OPTION', `ValidationModule.withParams ${problem}`);
}
