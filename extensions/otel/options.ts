import { InjectionToken, MortiseError } from 'mortise';

/** What `OtelModule.withParams` takes. */
export interface OtelOptions {
  /** Whole paths that get neither a span nor a measurement, such as those of probes. */
  readonly ignorePaths?: readonly string[];
  /** The query keys whose values may be recorded. Every other value becomes `REDACTED`. */
  readonly keepQuery?: readonly string[];
  /** The methods that are recorded by name. Default: `OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS`, or the standard ones. */
  readonly knownMethods?: readonly string[];
}

export type OtelSettings = Readonly<Record<keyof OtelOptions, ReadonlySet<string>>>;

export const OTEL_OPTIONS = new InjectionToken<OtelOptions>('OTEL_OPTIONS');

const OPTION_NAMES = ['ignorePaths', 'keepQuery', 'knownMethods'];
const STANDARD_METHODS = ['CONNECT', 'DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT', 'QUERY', 'TRACE'];

export function settingsFrom(options: OtelOptions): OtelSettings {
  for (const [name, value] of Object.entries(options) as [string, unknown][]) {
    if (!OPTION_NAMES.includes(name)) refuse(`has no option \`${name}\`. It takes ${OPTION_NAMES.join(', ')}.`);
    if (value !== undefined && !(Array.isArray(value) && value.every((item) => typeof item === 'string'))) {
      refuse(`needs a list of strings for \`${name}\`.`);
    }
  }
  const relative = options.ignorePaths?.find((path) => !path.startsWith('/'));
  if (relative !== undefined) refuse(`needs whole paths in \`ignorePaths\`. Write '/${relative}'.`);

  const fromEnvironment = process.env.OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS?.match(/[^,\s]+/g);
  return {
    ignorePaths: new Set(options.ignorePaths),
    keepQuery: new Set(options.keepQuery),
    knownMethods: new Set(options.knownMethods ?? fromEnvironment ?? STANDARD_METHODS),
  };
}

function refuse(problem: string): never {
  throw new MortiseError('INVALID_OTEL_OPTION', `OtelModule.withParams ${problem}`);
}
