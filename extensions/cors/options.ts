import { inspect } from 'node:util';
import { MortiseError } from 'mortise';
import { checkOptions, ImportSettings, option } from 'mortise/kit';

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

export const CORS_SETTINGS = new ImportSettings<CorsOptions>('cors');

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

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const SCHEME_AND_HOST = /^[a-z][a-z\d+.-]*:\/\/[^\s/\\?#@*,]+$/i;

const HEADER_NAMES = option.listOf(
  option.custom<string>("one header's name", (name) => typeof name === 'string' && HEADER_NAME.test(name)),
);
const SECONDS = option.custom<number>('a whole number of seconds', (n) => Number.isSafeInteger(n) && Number(n) >= 0);
const RULES = {
  origins: option.unchecked<CorsOptions['origins']>(),
  credentials: option.boolean().default(false),
  allowedHeaders: HEADER_NAMES.optional(),
  exposedHeaders: HEADER_NAMES.optional(),
  maxAge: SECONDS.optional(),
};

export function policyFrom(options: CorsOptions, moduleName: string): Policy {
  const code = 'INVALID_CORS_OPTION';
  const owner = `CORS in ${moduleName}`;
  const invalid: Invalid = (problem) => new MortiseError(code, `${owner} ${problem}.`);
  const checked = checkOptions(options, RULES, { code, owner });
  const { origins, credentials, allowedHeaders: allowed, exposedHeaders: exposed, maxAge } = checked;

  const allows = originTest(origins, invalid);
  if (credentials && allows === 'any') {
    throw new MortiseError(
      'UNSAFE_CORS',
      `${owner} allows any origin with \`credentials\`, so any site could act as a signed-in user. ` +
        'List the origins, or leave out `credentials`.',
    );
  }
  if (credentials && exposed?.includes('*')) {
    throw invalid("has '*' in `exposedHeaders`, which browsers ignore with `credentials`. List the headers");
  }
  // To a browser, `*` leaves out Authorization. Repeating what it asked for does not.
  const allowedHeaders = allowed?.includes('*') ? undefined : allowed?.join(', ');
  return { allows, credentials, allowedHeaders, exposedHeaders: exposed?.join(', '), maxAge };
}

function originTest(origins: CorsOptions['origins'] | undefined, invalid: Invalid): Policy['allows'] {
  if (origins === undefined) throw invalid("has no `origins`. List them, or give '*' for any");
  // Any page can take the origin `null`, in a sandboxed frame. Only `true` allows, so that an async
  // function's promise does not let every origin in.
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
