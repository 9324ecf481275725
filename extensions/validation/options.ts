import { InjectionToken } from 'mortise';
import { Status } from 'mortise/http';
import { checkOptions, option } from 'mortise/kit';

/** What `ValidationModule.withParams` takes. */
export interface ValidationOptions {
  /** The status of an invalid request, from 400 to 499. Default: 400. */
  readonly status?: number;
  /** Converts text in JSON bodies, as it is converted in forms. Default: false. */
  readonly coerceBody?: boolean;
  /** Sends only what a response's schema declares. A wrong type or a missing property is a logged 500. Default: false. */
  readonly shapeResponses?: boolean;
  /** Turns a JSON answer that breaks its documented schema into a logged 500. Default: false. */
  readonly validateResponses?: boolean;
}

export const VALIDATION_OPTIONS = new InjectionToken<ValidationOptions>('VALIDATION_OPTIONS');

const RULES = {
  status: option.integer({ min: 400, max: 499 }).default(Status.BAD_REQUEST),
  coerceBody: option.boolean().default(false),
  shapeResponses: option.boolean().default(false),
  validateResponses: option.boolean().default(false),
};

export function withDefaults(options: ValidationOptions): Required<ValidationOptions> {
  return checkOptions(options, RULES, { code: 'INVALID_VALIDATION_OPTION', owner: 'ValidationModule' });
}
