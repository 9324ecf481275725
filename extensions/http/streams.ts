import { AsyncResource } from 'node:async_hooks';
import { finished, Readable, type Writable } from 'node:stream';
import type { ReadableStream as WebStream } from 'node:stream/web';
import type { Exchange, ResponseHeaders } from './exchange.js';
import { dropFalseEncoding, dropFalseFraming } from './relay.js';

/** How long the headers wait for a first chunk. A source that fails sooner, such as a missing file, gets an error status. */
const FIRST_CHUNK_MS = 100;
/** How long a request's providers stay open for work that was cancelled and has not ended. */
export const CLEAN_UP_MS = 1000;

/** What sending a stream needs from the response. */
export interface StreamedResponse {
  /** `preparing` means that a stream has given nothing yet, so its failure can still get an error answer. */
  state: 'open' | 'preparing' | 'streaming' | 'ended';
  readonly status: number;
  readonly headers: ResponseHeaders;
  finalHeaders(): ResponseHeaders;
  markEnded(): void;
}

/** What sending a stream needs from the request. */
export interface StreamOwner {
  readonly exchange: Exchange;
  /** Keeps the request's providers open until the matching `release`. */
  addReference(): void;
  release(): void;
  answerError(error: unknown): void;
  logError(error: unknown): void;
}

// This stands in for `instanceof`, because merely naming `Response` makes Node load its whole fetch implementation.
function hasTag(value: unknown, tag: string): boolean {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag] === tag;
}

export function isWebResponse(value: unknown): value is Response {
  return hasTag(value, 'Response');
}

/** Converts any kind of stream to a Node.js one. It returns `undefined` for any other value. */
export function asReadable(value: unknown): Readable | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (typeof (value as Readable).pipe === 'function' && Symbol.asyncIterator in value) return value as Readable;
  if (hasTag(value, 'ReadableStream')) return Readable.fromWeb(value as WebStream);
  if (hasTag(value, 'Blob') || hasTag(value, 'File')) return asReadable((value as Blob).stream());
  if (!(Symbol.asyncIterator in value)) return undefined;
  return Readable.from(value as AsyncIterable<unknown>, { objectMode: false });
}

/** Sends a stream as the body, at the pace that the client reads. `sendHeadOnly` is given if no body may follow. */
export function sendStream(
  source: Readable,
  res: StreamedResponse,
  request: StreamOwner,
  sendHeadOnly: (() => void) | undefined,
): void {
  const { exchange } = request;
  let sink: Writable | undefined;
  let isDiscarded = false;
  let isReleased = false;
  let hasFailed = false;
  let hasSourceEnded = false;
  let isClosed = false;
  // This is NaN without a Content-Length, which makes both comparisons with it false.
  let bytesLeft = Number(res.headers['content-length']);

  // Without the binding, the source would resume in the socket's async context and not in the request's.
  const resume = AsyncResource.bind(() => void source.resume());
  const open = (): Writable => {
    clearTimeout(timer);
    res.state = 'streaming';
    dropFalseFraming(res.headers, true);
    sink = exchange.open(res.status, res.finalHeaders());
    // The result of `on` can't be returned: compression middleware makes it return another stream.
    sink.on('drain', resume);
    return sink;
  };
  const release = (): void => {
    if (isReleased) return;
    isReleased = true;
    clearTimeout(timer);
    request.release();
  };
  const discard = (): void => {
    isDiscarded = true;
    if (hasSourceEnded) return release();
    clearTimeout(timer);
    timer = setTimeout(release, CLEAN_UP_MS).unref();
    source.destroy();
  };
  const fail = (error: Error): void => {
    hasFailed = true;
    if (sink) {
      request.logError(error);
      return exchange.cut();
    }
    isDiscarded = true;
    res.state = 'open';
    request.answerError(error);
    discard();
  };
  // The failure is handled at once, because a source that hangs as it closes would never report it.
  const refuse = (error: Error): void => {
    source.destroy(error);
    fail(error);
  };
  let timer = setTimeout(open, FIRST_CHUNK_MS);
  request.addReference();

  finished(source, { writable: false }, (error) => {
    hasSourceEnded = true;
    if (isDiscarded) return release();
    if (hasFailed) return;
    if (error) fail(error);
    else if (bytesLeft > 0) fail(new Error('The stream ended short of its Content-Length.'));
    else (sink ?? open()).end();
  });

  if (sendHeadOnly) {
    discard();
    return sendHeadOnly();
  }

  exchange.onClose(() => {
    isClosed = true;
    if (isDiscarded) return;
    res.markEnded();
    discard();
  });
  if (isClosed) return;

  source.on('data', (chunk: unknown) => {
    if (isDiscarded || hasFailed || source.errored) return;
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
      return refuse(new TypeError('A response stream must give text or bytes.'));
    }
    if (!sink && dropFalseEncoding(res.headers, chunk)) bytesLeft = NaN;
    bytesLeft -= Buffer.byteLength(chunk);
    if (bytesLeft < 0) refuse(new Error('The stream is longer than its Content-Length.'));
    else if (!(sink ?? open()).write(chunk)) source.pause();
  });
  source.resume();
}
