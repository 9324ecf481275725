import type { Readable } from 'node:stream';
import send from '@fastify/send';
import { HttpError, type RequestContext } from 'mortise/http';

const CONDITIONS = ['if-match', 'if-none-match', 'if-modified-since', 'if-unmodified-since'];
const CONDITIONS_AND_RANGE = [...CONDITIONS, 'range', 'if-range'];

export function noSuchFile(): HttpError {
  return new HttpError(404, 'No file has this path.');
}

/** Answers with the file at `path`, the range that was asked for, or a 304. `name` decides the media type. */
export async function transfer(ctx: RequestContext, path: string, name: string): Promise<void> {
  const { res } = ctx;
  // The file is given as the root, so that the library neither decodes nor judges a name that is already checked.
  const result = await send(requestFor(ctx), '', { root: path, index: false, cacheControl: false, contentType: false });
  if (result.type === 'directory') throw noSuchFile();
  if (result.type === 'error') throw refusal(result);
  try {
    for (const [header, value] of Object.entries(result.headers)) res.setHeader(header, value);
    if (!res.getHeader('content-type')) res.setHeader('content-type', mediaTypeOf(name));
    res.setHeader('x-content-type-options', 'nosniff');
    res.send(result.stream, result.statusCode === 200 ? undefined : result.statusCode);
  } catch (error) {
    result.stream.destroy();
    throw error;
  }
}

/** The library reads only these two members of a request, so it works on any transport. */
function requestFor({ method, headers, res }: RequestContext): Readable {
  // Conditional and range headers are about the requested resource, not about an error page or the result of a POST.
  const isPlainRead = res.status === 200 && (method === 'GET' || method === 'HEAD');
  const heeded = !isPlainRead ? [] : method === 'GET' ? CONDITIONS_AND_RANGE : CONDITIONS;
  const present = heeded.filter((name) => headers[name] !== undefined);
  return { method, headers: Object.fromEntries(present.map((name) => [name, headers[name]])) } as unknown as Readable;
}

function refusal({ statusCode, headers, metadata }: send.ErrorSendResult): Error {
  if (statusCode === 404) return noSuchFile();
  if (statusCode === 412) return new HttpError(412, 'The file does not meet the conditions of the request.');
  if (statusCode !== 416) return metadata.error;
  return new HttpError(416, 'The range is outside the file.', {
    headers: { 'content-range': headers['Content-Range']! },
  });
}

function mediaTypeOf(name: string): string {
  const type = (name.includes('.') && send.mime.getType(name)) || 'application/octet-stream';
  return send.isUtf8MimeType(type) ? `${type}; charset=utf-8` : type;
}
