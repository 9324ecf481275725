import { InjectionToken, MortiseError } from 'mortise';
import { checkOptions, option } from 'mortise/kit';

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

const STRINGS = option.listOf(option.string()).optional();
const RULES = { ignorePaths: STRINGS, keepQuery: STRINGS, knownMethods: STRINGS };
const STANDARD_METHODS = ['CONNECT', 'DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT', 'QUERY', 'TRACE'];

export function settingsFrom(options: OtelOptions): OtelSettings {
  const code = 'INVALID_OTEL_OPTION';
  const owner = 'OtelModule';
  const { ignorePaths, keepQuery, knownMethods } = checkOptions(options, RULES, { code, owner });
  const relative = ignorePaths?.find((path) => !path.startsWith('/'));
  if (relative !== undefined) {
    throw new MortiseError(code, `${owner} needs whole paths in \`ignorePaths\`. Write '/${relative}'.`);
  }

  const fromEnvironment = process.env.OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS?.match(/[^,\s]+/g);
  return {
    ignorePaths: new Set(ignorePaths),
    keepQuery: new Set(keepQuery),
    knownMethods: new Set(knownMethods ?? fromEnvironment ?? STANDARD_METHODS),
  };
}
