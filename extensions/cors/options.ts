import { inspect } from 'node:util';
import { MortiseError } from 'mortise';

/** Which pages may call a module's routes, and what they may send and read. */
export interface CorsOptions {
  /** Origins such as `https://app.example.com`, `'*'` for any, or a function that judges each request's. */
  readonly origins: string | readonly string[] | ((origin: string) => boolean);
  /** Lets pages send cookies. An `Authorization` header that a script sets does not need it. Default: false. */
  readonly credentials?: boolean;
  /** The request headers that pages may set. Default: those that they ask for. */
  readonly allowedHeaders?: readonly string[];
  /** The response headers that pages may read, besides the few that they always can. */
  readonly exposedHeaders?: readonly string[];
  /** For how many seconds a browser may reuse a preflight's answer. Default: the browser's, which is 5. */
  readonly maxAge?: number;
}

declare module 'mortise' {
  interface ExtensionsMeta {
    /** Set by `CorsModule.withParams`. On another module, it covers that module and those mounted under it. */
    readonly cors?: CorsOptions;
  }
}

/** Checked options, with lists as header values. */
export interface Policy {
  readonly allows: 'any' | ((origin: string) => boolean);
  readonly credentials: boolean;
  /** Undefined for whichever are asked for. */
  readonly allowedHeaders: string | undefined;
  readonly exposedHeaders: string | undefined;
  readonly maxAge: number | undefined;
}

type Invalid = (problem: string) => MortiseError;

const OPTION_NAMES = ['origins', 'credentials', 'allowedHeaders', 'exposedHeaders', 'maxAge'];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const SCHEME_AND_HOST = /^[a-z][a-z\d+.-]*:\/\/[^\s/\\?#@*,]+$/i;

export function policyFrom(options: CorsOptions, owner: string): Policy {
  const invalid: Invalid = (problem) => new MortiseError('INVALID_CORS_OPTION', `CORS in ${owner} ${problem}.`);
  const stray = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (stray) throw invalid(`has no option \`${stray}\`. It has: ${OPTION_NAMES.join(', ')}`);

  const { credentials = false, maxAge } = options;
  if (typeof credentials !== 'boolean') throw invalid(`has \`credentials: ${inspect(credentials)}\`. Give a boolean`);
  if (maxAge !== undefined && !(Number.isSafeInteger(maxAge) && maxAge >= 0)) {
    throw invalid(`has \`maxAge: ${inspect(maxAge)}\`. Give a whole number of seconds`);
  }
  const allows = originTest(options.origins, invalid);
  if (credentials && allows === 'any') {
    throw new MortiseError(
      'UNSAFE_CORS',
      `CORS in ${owner} allows any origin with \`credentials\`, so any site could act as a signed-in user. ` +
        'List the origins, or leave out `credentials`.',
    );
  }
  const allowed = headerNames(options, 'allowedHeaders', invalid);
  const exposed = headerNames(options, 'exposedHeaders', invalid);
  if (credentials && exposed?.includes('*')) {
    throw invalid("has '*' in `exposedHeaders`, which browsers ignore with `credentials`. List the headers");
  }
  // To a browser, `*` leaves out Authorization. Repeating what it asked for does not.
  const allowedHeaders = allowed?.includes('*') ? undefined : allowed?.join(', ');
  return { allows, credentials, allowedHeaders, exposedHeaders: exposed?.join(', '), maxAge };
}

function originTest(origins: CorsOptions['origins'] | undefined, invalid: Invalid): Policy['allows'] {
  if (origins === undefined) throw invalid("has no `origins`. List them, or give '*' for any");
  // Any page can take the origin `null`, in a sandboxed frame. A promise is truthy, but is no consent.
  if (typeof origins === 'function') return (origin) => origin !== 'null' && origins(origin) === true;
  const written = [origins].flat().map((origin) => (typeof origin === 'string' ? origin.trim() : inspect(origin)));
  const listed = new Set(written.map((origin) => (origin === '*' ? origin : serialise(origin, invalid))));
  return listed.has('*') ? 'any' : (origin) => listed.has(origin);
}

/** As a browser sends it: in lower case and ASCII, with no default port. */
function serialise(origin: string, invalid: Invalid): string {
  const url = URL.canParse(origin) ? new URL(origin) : undefined;
  // `url.origin` is 'null' for the schemes of apps, such as `capacitor:`.
  const serialised = url?.host && !url.host.includes('*') ? `${url.protocol}//${url.host}` : undefined;
  if (serialised && SCHEME_AND_HOST.test(origin)) return serialised;
  const fix = serialised
    ? `Write '${serialised}'`
    : "Write it like 'https://app.example.com'; a pattern needs a function";
  throw invalid(`lists ${inspect(origin)}, but an origin is a scheme, a host and perhaps a port, and no more. ${fix}`);
}

function headerNames(
  options: CorsOptions,
  key: 'allowedHeaders' | 'exposedHeaders',
  invalid: Invalid,
): readonly string[] | undefined {
  const names = options[key];
  const isName = (name: unknown): boolean => typeof name === 'string' && HEADER_NAME.test(name);
  if (names === undefined || (Array.isArray(names) && names.every(isName))) return names;
  throw invalid(`has \`${key}: ${inspect(names)}\`. Give a list with one header's name in each item`);
}
