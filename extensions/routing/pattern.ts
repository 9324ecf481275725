import { MortiseError } from 'mortise';
import type { Mount } from 'mortise/http';
import type { RouteDefinition } from './define-route.js';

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
const NAME = /^[\p{ID_Start}_$][\p{ID_Continue}$-]*$/u;

function segmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}

/** Joins a path to a prefix. Both come out as `/a/b`, or as the empty string for the root. */
export function joinPath(prefix: string, path: string): string {
  if (path !== '' && !path.includes('/')) return `${prefix}/${path}`;
  return [prefix, ...segmentsOf(path)].join('/');
}

export function patternOf(definition: RouteDefinition, { prefix, module }: Mount): Pattern {
  const method = String(definition.method).toUpperCase();
  const segments = segmentsOf(`${prefix}/${definition.path ?? ''}`);
  const path = `/${segments.join('/')}`;
  const invalid = (problem: string): MortiseError =>
    new MortiseError('INVALID_ROUTE', `${describeRoute(method, path, definition.name, module.name)} ${problem}`);

  if (/[?#]/.test(path)) throw invalid('has `?` or `#` in its path. For an optional part, declare two routes.');
  if (!KNOWN_METHODS.has(method)) throw invalid('has no HTTP method. The method comes first, then the path.');
  if (definition.interceptors && !Array.isArray(definition.interceptors)) {
    throw invalid('has interceptors that are not a list. Write `[TheInterceptor]`.');
  }
  const parameters = segments.filter(isParameter).map((segment, index, all) => {
    const name = segment === '*' ? '*' : segment.slice(1);
    if (name !== '*' && !NAME.test(name)) {
      throw invalid(
        `has the segment \`${segment}\`. A parameter is a whole segment with a plain name, such as \`:id\`.`,
      );
    }
    const isLast = index === all.length - 1 && segment === segments.at(-1);
    if (segment[0] === '*' && !isLast) throw invalid(`goes on after \`${segment}\`. Put it last.`);
    if (all.slice(0, index).some((earlier) => earlier.slice(1) === name)) {
      throw invalid(`has two parameters named \`${name}\`. Rename one.`);
    }
    return name;
  });
  const key = `${module.key} ${method} ${path}`;
  return { key, context: { method, path }, segments, parameters };
}

export function describeRoute(method: string, path: string, name: string = 'a handler', moduleName: string): string {
  return `${method} ${path} (${name} in ${moduleName})`;
}

function isParameter(segment: string): boolean {
  return segment[0] === ':' || segment[0] === '*';
}
