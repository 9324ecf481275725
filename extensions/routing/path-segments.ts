import { decodePath } from 'mortise/http';

/** A piece of a segment: text that a request must have, or a parameter's name. */
export type PathPart =
  { readonly text: string; readonly parameter?: undefined } | { readonly parameter: string; readonly text?: undefined };

/** What stands between two slashes of a route's path. */
export interface PathSegment {
  /** Such as `posts`, `:sha.:type`, `:id` and `*path`, which is the order that the router tries them in. */
  readonly kind: 'static' | 'mixed' | 'parameter' | 'rest';
  readonly parts: readonly PathPart[];
  /**
   * Takes a segment of a request's `rawPath`, and gives the parameters' decoded values, or `undefined` if it does not
   * fit. A malformed escape throws a 400.
   */
  match(rawSegment: string): string[] | undefined;
}

/** A parameter's name, as the source of a regular expression. */
export const NAME = String.raw`[\p{ID_Start}_$][\p{ID_Continue}$-]*`;

const LONE_PARAMETER = new RegExp(`^:(?:\\*|${NAME})$`, 'u');
/** A parameter and the text after it. Only the first character of that text can be a colon. */
const PARAMETER_AND_TEXT = new RegExp(`:(${NAME})(:?[^:]*)`, 'guy');
/** The escapes of `!$&'()*+,:;=@`. RFC 3986 lets a segment use these as delimiters, and makes their escapes data. */
const ESCAPED_DELIMITER = /%(?:2[146-9a-c]|3[abd]|40)/gi;

/**
 * Reads a route's path, or a mount's prefix, as the router does.
 *
 * @example parsePath('/calls/:sid.json')[1].parts; // [{ parameter: 'sid' }, { text: '.json' }]
 */
export function parsePath(path: string): PathSegment[] {
  return path.split('/').filter(Boolean).map(parseSegment);
}

/** A segment that begins with a colon and cannot be read comes out as static. No route may have one. */
export function parseSegment(written: string): PathSegment {
  if (written[0] === '*') {
    return { kind: 'rest', parts: [{ parameter: written.slice(1) || '*' }], match: (raw) => [decodePath(raw)] };
  }
  if (LONE_PARAMETER.test(written)) {
    return {
      kind: 'parameter',
      parts: [{ parameter: written.slice(1) }],
      match: (raw) => (raw ? [decodePath(raw)] : undefined),
    };
  }
  const parts = written[0] === ':' ? partsOf(written) : undefined;
  if (!parts) {
    return {
      kind: 'static',
      parts: [{ text: written }],
      match: (raw) => (decodePath(raw) === written ? [] : undefined),
    };
  }
  const suffix = parts.at(-1)!.text ?? '';
  const separators = parts.slice(0, -1).flatMap(({ text }) => text ?? []);
  return { kind: 'mixed', parts, match: (raw) => split(raw, separators, suffix) };
}

function partsOf(written: string): PathPart[] | undefined {
  const parts: PathPart[] = [];
  let length = 0;
  for (const [whole, parameter, text] of written.matchAll(PARAMETER_AND_TEXT)) {
    parts.push({ parameter: parameter! });
    if (text) parts.push({ text });
    length += whole.length;
  }
  return length === written.length ? parts : undefined;
}

/**
 * Reads from the right, and splits at the last occurrence of each separator that leaves a value after it. That leaves
 * the most room for the parameters before it, so no other occurrence ever needs trying.
 */
function split(raw: string, separators: readonly string[], suffix: string): string[] | undefined {
  const decoded = decodePath(raw);
  // A slash stands in for each escaped delimiter, since it has the same length and no separator holds one.
  const searched = decoded === raw ? raw : decodePath(raw.replace(ESCAPED_DELIMITER, '%2F'));
  let end = searched.length - suffix.length;
  if (end < 1 || !searched.endsWith(suffix)) return undefined;
  const values: string[] = [];
  for (let index = separators.length - 1; index >= 0; index--) {
    const separator = separators[index]!;
    const at = searched.lastIndexOf(separator, end - 1 - separator.length);
    if (at < 1) return undefined;
    values.push(decoded.slice(at + separator.length, end));
    end = at;
  }
  values.push(decoded.slice(0, end));
  return values.reverse();
}
