import { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';

/** What a handler returned, with one way to read it and one to close it. */
export interface Source {
  next(): Promise<IteratorResult<unknown>>;
  close(): Promise<unknown>;
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

/** A stream's iterator queues `return` behind a pending `next`, so a stream is cancelled or destroyed directly. */
export function sourceOf(events: AsyncIterable<unknown>): Source {
  if (events instanceof ReadableStream) {
    const reader = events.getReader();
    return { next: () => reader.read() as Promise<IteratorResult<unknown>>, close: () => reader.cancel() };
  }
  const iterator = events[Symbol.asyncIterator]();
  return {
    next: async () => iterator.next(),
    async close(): Promise<unknown> {
      if (events instanceof Readable) {
        events.on('error', () => {}).destroy(new DOMException('The event stream is over.', 'AbortError'));
      }
      return iterator.return?.();
    },
  };
}
