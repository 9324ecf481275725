import { HttpError } from 'mortise/http';

/** The positions of a first and a last byte. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

const UNIT = /^bytes=/i;
const RANGE = /^(\d*)-(\d*)$/;

/**
 * The part of a file that a `Range` header asks for (RFC 9110, section 14), or `undefined` to send it all: for another
 * unit, or for ranges that do not join into one. Throws a 416 if the header is invalid, or names no byte of the file.
 */
export function requestedRange(header: string | undefined, size: number): ByteRange | undefined {
  if (header === undefined || !UNIT.test(header)) return undefined;
  const items = header.replace(UNIT, '').split(',');
  const [first, ...others] = items.flatMap((item) => rangesIn(item.trim(), size)).sort((a, b) => a.start - b.start);
  if (!first) throw notSatisfiable('The range is outside the file.', size);
  // The end of an empty file can be asked for, but `Content-Range` cannot express it.
  if (size === 0) return undefined;
  let { end } = first;
  for (const next of others) {
    if (next.start > end + 1) return undefined;
    end = Math.max(end, next.end);
  }
  return { start: first.start, end };
}

/** The range that one item of the list names, or none if it is outside the file. */
function rangesIn(item: string, size: number): ByteRange[] {
  if (item === '') return [];
  const [, first, last] = RANGE.exec(item) ?? [];
  if ((!first && !last) || (first && last && Number(first) > Number(last))) {
    throw notSatisfiable('The range is not valid. Write it as bytes=0-499, bytes=500- or bytes=-500.', size);
  }
  if (!first) return Number(last) > 0 ? [{ start: Math.max(size - Number(last), 0), end: size - 1 }] : [];
  return Number(first) < size ? [{ start: Number(first), end: Math.min(last ? Number(last) : size, size - 1) }] : [];
}

function notSatisfiable(detail: string, size: number): HttpError {
  return new HttpError(416, detail, { headers: { 'content-range': `bytes */${size}` } });
}
