import { InjectionToken } from 'mortise';
import { checkOptions, option } from 'mortise/kit';

/** What `HandlerHeaderModule.withParams` takes. */
export interface HandlerHeaderOptions {
  /** The header's name. Default: `x-handler`. */
  readonly header?: string;
}

/** With a default, the module also works when it is imported plainly. */
export const OPTIONS = new InjectionToken<HandlerHeaderOptions>('HANDLER_HEADER_OPTIONS', {
  default: { useValue: {} },
});

const RULES = {
  header: option
    .custom<string>("a header's name", (value) => typeof value === 'string' && /^[\w-]+$/.test(value))
    .default('x-handler'),
};

/** Fills in the defaults, and stops start-up at an unknown or wrong option. */
export function resolveOptions(options: HandlerHeaderOptions): Required<HandlerHeaderOptions> {
  return checkOptions(options, RULES, { code: 'INVALID_HANDLER_HEADER_OPTION', owner: 'HandlerHeaderModule' });
}
