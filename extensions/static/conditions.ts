import type { Stats } from 'node:fs';
import type { RequestContext } from 'mortise/http';
import { parseHttpDate } from './http-date.js';

type RequestHeaders = RequestContext['headers'];

/** What tells one version of a file from another. */
export interface Validators {
  readonly etag: string;
  /** In milliseconds, cut to the second as an HTTP date is. */
  readonly modified: number;
}

const ENTITY_TAG = /(?:W\/)?"[^"]*"/g;

/** The tag is strong, as nginx's of the same two facts is, since a weak one can pass neither `If-Match` nor `If-Range`. */
export function validatorsOf({ size, mtime }: Stats): Validators {
  const time = mtime.getTime();
  return { etag: `"${size.toString(16)}-${time.toString(16)}"`, modified: Math.floor(time / 1000) * 1000 };
}

/** The status for a `GET` or `HEAD` whose conditions fail, tried in the order of RFC 9110, section 13.2.2. */
export function failedCondition(headers: RequestHeaders, { etag, modified }: Validators): 304 | 412 | undefined {
  const { 'if-match': match, 'if-none-match': noneMatch } = headers;
  // A date that is absent or invalid makes its comparison false, and so is ignored.
  const hasChanged =
    match === undefined ? modified > parseHttpDate(headers['if-unmodified-since']) : !listsAny(match, [etag]);
  if (hasChanged) return 412;
  const isCached =
    noneMatch === undefined
      ? modified <= parseHttpDate(headers['if-modified-since'])
      : listsAny(noneMatch, [etag, `W/${etag}`]);
  return isCached ? 304 : undefined;
}

/** Whether the client's part is of this very version. An earlier date will not do: an older file may have been put back. */
export function allowsRange(headers: RequestHeaders, { etag, modified }: Validators): boolean {
  const condition = headers['if-range']?.toString();
  return condition === undefined || condition === etag || parseHttpDate(condition) === modified;
}

function listsAny(header: string, tags: readonly string[]): boolean {
  return header === '*' || (header.match(ENTITY_TAG) ?? []).some((tag) => tags.includes(tag));
}
