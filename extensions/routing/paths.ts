import { MortiseError } from 'mortise';

const NAME = /^[\p{ID_Start}_$][\p{ID_Continue}$-]*$/u;

/** Joins a path to a prefix. Both come out as `/a/b`, or as the empty string for the root. */
export function joinPath(prefix: string, path: string): string {
  let joined = prefix;
  for (const segment of path.split('/')) if (segment) joined += `/${segment}`;
  return joined;
}

/** The names of a full path's parameters, in order. A bare `*` is named `*`. */
export function parameterNames(path: string, describe: () => string): string[] {
  const names: string[] = [];
  if (!/[:*?#]/.test(path)) return names;
  const invalid = (problem: string): MortiseError => new MortiseError('INVALID_ROUTE', `${describe()} ${problem}`);
  const segments = path.split('/');
  for (const [index, segment] of segments.entries()) {
    if (/[?#]/.test(segment)) throw invalid('has `?` or `#` in its path. For an optional part, declare two routes.');
    if (!segment.startsWith(':') && !segment.startsWith('*')) continue;
    const name = segment === '*' ? '*' : segment.slice(1);
    if (name !== '*' && !NAME.test(name)) {
      throw invalid(
        `has the segment \`${segment}\`. A parameter is a whole segment with a plain name, such as \`:id\`.`,
      );
    }
    if (segment.startsWith('*') && index < segments.length - 1)
      throw invalid(`goes on after \`${segment}\`. Put it last.`);
    if (names.includes(name)) throw invalid(`has two parameters named \`${name}\`. Rename one.`);
    names.push(name);
  }
  return names;
}
