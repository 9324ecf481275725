// No library such as `@fastify/send` is used, since it takes any later date in `If-Range`, refuses a suffix range that is
// longer than the file, and opens the file only after it has made the headers.
import type { Stats } from 'node:fs';
import { open } from 'node:fs/promises';
import { Readable } from 'node:stream';
import mime from 'mime';
import { HttpError, type RequestContext } from 'mortise/http';
import { allowsRange, failedCondition, validatorsOf } from './conditions.js';
import { unlessAbsent } from './locate.js';
import { type ByteRange, requestedRange } from './range.js';

const IN_UTF_8 = /^(?:text\/|application\/(?:javascript|json))/;

export function noSuchFile(): HttpError {
  return new HttpError(404, 'No file has this path.');
}

/** Answers with the file at `path`, the range that was asked for, or a 304. `name` decides the media type. */
export async function transfer(ctx: RequestContext, path: string, name: string): Promise<void> {
  // Opened first, so that the headers and the bytes are of one file even if another takes its place meanwhile.
  const file = await unlessAbsent(open(path));
  if (!file) throw noSuchFile();
  let content: Readable | undefined;
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw noSuchFile();
    const { status, range } = prepareAnswer(ctx, stats, name);
    if (range && ctx.method !== 'HEAD') content = file.createReadStream(range);
    ctx.res.send(content ?? Readable.from([]), status);
  } catch (error) {
    content?.destroy();
    throw error;
  } finally {
    // A stream closes the file itself.
    if (!content) await file.close();
  }
}

/** Sets the headers. Gives the status if it differs from the one in force, and the bytes to send if there are any. */
function prepareAnswer(ctx: RequestContext, stats: Stats, name: string): { status?: number; range?: ByteRange } {
  const { method, headers, res } = ctx;
  const { size } = stats;
  const validators = validatorsOf(stats);
  // Conditional and range headers are about the requested resource, not about an error page or the result of a POST.
  const isPlainRead = res.status === 200 && (method === 'GET' || method === 'HEAD');
  const failure = isPlainRead ? failedCondition(headers, validators) : undefined;
  if (failure === 412) throw new HttpError(412, 'The file does not meet the conditions of the request.');
  const heedsRange = isPlainRead && !failure && method === 'GET' && allowsRange(headers, validators);
  const part = heedsRange ? requestedRange(headers.range, size) : undefined;

  res.setHeader('accept-ranges', 'bytes');
  res.setHeader('etag', validators.etag);
  // A date in the future would make the client's copy look current through every change until then.
  res.setHeader('last-modified', new Date(Math.min(validators.modified, Date.now())).toUTCString());
  res.setHeader('x-content-type-options', 'nosniff');
  if (failure) return { status: failure };

  if (!res.getHeader('content-type')) res.setHeader('content-type', mediaTypeOf(name));
  res.setHeader('content-length', part ? part.end - part.start + 1 : size);
  if (!part) return size === 0 ? {} : { range: { start: 0, end: size - 1 } };
  res.setHeader('content-range', `bytes ${part.start}-${part.end}/${size}`);
  return { status: 206, range: part };
}

function mediaTypeOf(name: string): string {
  const type = (name.includes('.') && mime.getType(name)) || 'application/octet-stream';
  return IN_UTF_8.test(type) ? `${type}; charset=utf-8` : type;
}
