import { AsyncResource } from 'node:async_hooks';
import { finished, Readable, type Writable } from 'node:stream';
import type { ReadableStream as WebStream } from 'node:stream/web';
import type { LiveRequest } from './live-request.js';

/** How long the head waits for a first chunk. A source that fails sooner, as a missing file does, gets a true status. */
const FIRST_CHUNK_MS = 100;
/** How long a request's providers stay open for a destroyed source that has not closed. */
const CLEAN_UP_MS = 1000;

// Tags, because merely naming `Response` makes Node load its whole fetch implementation.
function hasTag(value: unknown, tag: string): boolean {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag] === tag;
}

export function isWebResponse(value: unknown): value is Response {
  return hasTag(value, 'Response');
}

/** Any kind of stream as Node's, or `undefined` for a value that is none. */
export function asReadable(value: unknown): Readable | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (typeof (value as Readable).pipe === 'function' && Symbol.asyncIterator in value) return value as Readable;
  if (hasTag(value, 'ReadableStream')) return Readable.fromWeb(value as WebStream);
  if (hasTag(value, 'Blob') || hasTag(value, 'File')) return asReadable((value as Blob).stream());
  if (!(Symbol.asyncIterator in value)) return undefined;
  return Readable.from(value as AsyncIterable<unknown>, { objectMode: false });
}

/** Sends a stream as the body, at the pace that the client reads. `sendHeadOnly` is given if no body may follow. */
export function pump(source: Readable, request: LiveRequest, sendHeadOnly: (() => void) | undefined): void {
  const { exchange, res, pipeline } = request;
  let sink: Writable | undefined;
  let unwanted = false;
  let done = false;
  let missing = Number(res.headers['content-length']);

  // Bound, or the source would go on in the socket's async context and not the request's.
  const resume = AsyncResource.bind(() => void source.resume());
  const open = (): Writable => {
    clearTimeout(timer);
    res.state = 'streaming';
    sink = exchange.open(res.status, res.finalHeaders());
    // Not chained: compression middleware replaces `on` with one that returns another stream.
    sink.on('drain', resume);
    return sink;
  };
  const finish = (): void => {
    if (done) return;
    done = true;
    clearTimeout(timer);
    request.release();
  };
  const discard = (): void => {
    unwanted = true;
    clearTimeout(timer);
    timer = setTimeout(finish, CLEAN_UP_MS).unref();
    source.destroy();
  };
  let timer = setTimeout(open, FIRST_CHUNK_MS);
  let sourceEnded = false;
  let closed = false;
  request.hold();

  finished(source, { writable: false }, (failure) => {
    sourceEnded = true;
    if (unwanted) return finish();
    const error = failure ?? (missing > 0 ? new Error('The stream ended short of its Content-Length.') : undefined);
    if (!error) return void (sink ?? open()).end();
    if (sink) {
      pipeline.logFailure(request, error);
      return exchange.cut();
    }
    unwanted = true;
    res.state = 'open';
    pipeline.answerError(request, error);
    finish();
  });

  if (sendHeadOnly) {
    discard();
    return sendHeadOnly();
  }

  exchange.onClose(() => {
    closed = true;
    if (unwanted) return;
    res.markEnded();
    if (sourceEnded) finish();
    else discard();
  });
  if (closed) return;

  source.on('data', (chunk: unknown) => {
    if (unwanted || source.errored) return;
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
      return void source.destroy(new TypeError('A response stream must give text or bytes.'));
    }
    missing -= Buffer.byteLength(chunk);
    if (missing < 0) source.destroy(new Error('The stream is longer than its Content-Length.'));
    else if (!(sink ?? open()).write(chunk)) source.pause();
  });
  source.resume();
}
