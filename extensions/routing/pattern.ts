import { MortiseError } from 'mortise';
import type { Mount } from 'mortise/http';
import { WHOLE_PATH } from './call-keys.js';
import type { RouteDefinition } from './define-route.js';
import { NAME, parseSegment, type PathSegment } from './path-segments.js';
import type { RouteDatum } from './route-key.js';

/** The requests that a route matches at one mount. */
export interface Pattern {
  /** The same in every generation that has the route. */
  readonly key: string;
  /** What `ROUTE_INFO` injects. */
  readonly context: { readonly method: string; readonly path: string };
  readonly segments: readonly string[];
  readonly parameters: readonly string[];
}

// An `import` of node:http would load all of undici too, on Node.js 22 and later.
const { METHODS } = process.getBuiltinModule('node:http');

const KNOWN_METHODS = new Set([...METHODS, 'ALL']);
const SPARE_SLASH = /\/(?:\/|$)/;
const REST = new RegExp(`^\\*(?:\\*|${NAME})?$`, 'u');
/** Such as `:id(\d+)`, `:file{.:type}`, `:path*` and `:path+`, which would otherwise be taken for text. */
const OTHER_ROUTERS_SYNTAX = /[*{}\\]|\([^:)]+\)|\+$/;

function segmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}

/** Joins a path to a prefix. Both come out as `/a/b`, or as the empty string for the root. */
export function joinPath(prefix: string, path: string): string {
  if (path !== '' && !path.includes('/')) return `${prefix}/${path}`;
  return [prefix, ...segmentsOf(path)].join('/');
}

export function patternOf(definition: RouteDefinition, mount: Mount): Pattern {
  const { module } = mount;
  const isWhole = definition.data?.findLast(isWholePath)?.[1];
  const prefix = isWhole ? applicationPrefix(mount) : mount.prefix;
  const method = String(definition.method).toUpperCase();
  const written = `${prefix}/${definition.path ?? ''}`;
  // Most paths are written with no slash to spare, and need no tidying.
  const path = SPARE_SLASH.test(written) ? `/${segmentsOf(written).join('/')}` : written;
  const segments = path === '/' ? [] : path.slice(1).split('/');
  const parameters: string[] = [];
  const problem =
    problemWith(definition, method, path) ??
    readParameters(segments, parameters) ??
    (isWhole ? problemWithMount(path, mount) : undefined);
  if (problem) {
    throw new MortiseError('INVALID_ROUTE', `${describeRoute(method, path, definition.name, module.name)} ${problem}`);
  }
  return { key: `${module.key} ${method} ${path}`, context: { method, path }, segments, parameters };
}

function isWholePath([key]: RouteDatum): boolean {
  return key === WHOLE_PATH;
}

function applicationPrefix(mount: Mount): string {
  return mount.parent ? applicationPrefix(mount.parent) : mount.prefix;
}

/** The mount's guards, and its parameters' names, are meant for the paths under it. */
function problemWithMount(path: string, mount: Mount): string | undefined {
  if (`${path}/`.startsWith(`${mount.prefix}/`)) return undefined;
  const own = mount.prefix.slice(applicationPrefix(mount).length + 1);
  return (
    `has a whole path, as a contract does, but its module is mounted at '${own}', which the path does not begin with. ` +
    `Begin the path with '${own}', or import the module with \`path: ''\`.`
  );
}

function problemWith({ interceptors }: RouteDefinition, method: string, path: string): string | undefined {
  if (path.includes('?') || path.includes('#'))
    return 'has `?` or `#` in its path. For an optional part, declare two routes.';
  if (!KNOWN_METHODS.has(method)) return 'has no HTTP method. The method comes first, then the path.';
  if (interceptors && !Array.isArray(interceptors))
    return 'has interceptors that are not a list. Write `[TheInterceptor]`.';
  return undefined;
}

/** Pushes the parameters' names to `names`, and gives the first problem with one. */
function readParameters(segments: readonly string[], names: string[]): string | undefined {
  for (let index = 0; index < segments.length; index++) {
    const segment = segments[index]!;
    if (segment[0] !== ':' && segment[0] !== '*') continue;
    const parsed = parseSegment(segment);
    const problem = problemWithSegment(segment, parsed);
    if (problem) return `has the segment \`${segment}\`. ${problem}`;
    if (parsed.kind === 'rest' && index < segments.length - 1) return `goes on after \`${segment}\`. Put it last.`;
    for (const { parameter } of parsed.parts) {
      if (parameter === undefined) continue;
      if (names.includes(parameter)) return `has two parameters named \`${parameter}\`. Rename one.`;
      names.push(parameter);
    }
  }
  return undefined;
}

function problemWithSegment(written: string, { kind, parts }: PathSegment): string | undefined {
  if (kind === 'static')
    return 'A colon that begins a parameter needs a name after it, such as `:id` or `:name.:type`.';
  if (kind === 'rest' && !REST.test(written))
    return 'A wildcard is a whole segment with a plain name, such as `*path`.';
  if (kind !== 'mixed') return undefined;
  if (OTHER_ROUTERS_SYNTAX.test(written)) {
    return 'A parameter cannot be optional, repeat or have a pattern. Declare two routes, use `*rest`, or validate its value.';
  }
  // Whoever writes `:from-:to` means two parameters, and would get a route that none of their requests match.
  const hyphenated = parts.find(({ parameter }, at) => parameter?.endsWith('-') && parts[at + 1]?.text?.[0] === ':');
  if (!hyphenated) return undefined;
  return (
    `A name keeps its hyphens, so this is the parameter \`${hyphenated.parameter}\` and then text. ` +
    'Separate parameters with another character, such as `.` or `,`, or take the segment as one and split it.'
  );
}

export function describeRoute(method: string, path: string, name: string = 'a handler', moduleName: string): string {
  return `${method} ${path} (${name} in ${moduleName})`;
}
