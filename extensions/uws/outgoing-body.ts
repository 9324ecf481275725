import { Writable } from 'node:stream';
import type { ResponseHeaders } from 'mortise/http';
import type { UwsResponse } from './native.js';
import { writeHead } from './response-head.js';

/** uWebSockets.js buffers whatever part of a chunked write the socket refuses, so it is given little at a time. */
const SLICE_BYTES = 2 ** 15;

/** What a body needs of its exchange. */
export interface ResponseOwner {
  /** Absent once the response has ended or the connection is lost. */
  readonly res: UwsResponse | undefined;
  /** The response may end with the next write. */
  beforeEnd(): void;
  markClosed(completed: boolean): void;
}

/** A response's body, written at the pace that the client reads. The head goes out with the first chunk. */
export class OutgoingBody extends Writable {
  readonly #length: number | undefined;
  #headWritten = false;
  #watching = false;
  #fellBehind = false;
  /** Bytes of the body in the chunks before the present one. */
  #offset = 0;
  #onWritable: (() => void) | undefined;

  constructor(
    private readonly owner: ResponseOwner,
    private readonly status: number,
    private readonly headers: ResponseHeaders,
  ) {
    super();
    const length = headers['content-length'];
    this.#length = length === undefined ? undefined : Number(length);
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    if (chunk.length === 0) done();
    else if (this.#length === undefined) this.#writeChunked(chunk, done);
    else this.#writeSized(chunk, this.#length, done);
  }

  override _final(done: () => void): void {
    this.#corked((res) => {
      this.owner.beforeEnd();
      res.end(undefined, this.headers.connection === 'close');
      this.owner.markClosed(true);
    });
    done();
  }

  #writeSized(chunk: Buffer, length: number, done: () => void): void {
    let written = false;
    this.#corked((res) => {
      if (this.#offset + chunk.length >= length) this.owner.beforeEnd();
      const [accepted, ended] = res.tryEnd(chunk.subarray(res.getWriteOffset() - this.#offset), length);
      written = accepted;
      if (ended) this.owner.markClosed(true);
    });
    if (!written) return this.#whenWritable(() => this.#writeSized(chunk, length, done));
    this.#offset += chunk.length;
    done();
  }

  #writeChunked(chunk: Buffer, done: () => void): void {
    let rest = chunk;
    let flowing = false;
    this.#corked((res) => {
      do {
        // Once `onWritable` has a listener, the library flushes only on a write. The last byte is kept back for one.
        const size = Math.min(SLICE_BYTES, this.#fellBehind && rest.length > 1 ? rest.length - 1 : rest.length);
        flowing = res.write(rest.subarray(0, size));
        rest = rest.subarray(size);
        this.#fellBehind ||= !flowing && rest.length > 0;
      } while (flowing && rest.length > 0);
    });
    if (flowing) return done();
    if (this.#fellBehind) return this.#whenWritable(rest.length > 0 ? () => this.#writeChunked(rest, done) : done);
    // There is nothing left to write and no listener yet, so the library flushes its buffer by itself.
    this.#fellBehind = true;
    done();
  }

  #corked(write: (res: UwsResponse) => void): void {
    const { res } = this.owner;
    res?.cork(() => {
      if (!this.#headWritten) writeHead(res, this.status, this.headers);
      this.#headWritten = true;
      write(res);
    });
  }

  #whenWritable(proceed: () => void): void {
    this.#onWritable = proceed;
    if (this.#watching) return;
    this.#watching = true;
    this.owner.res?.onWritable(() => {
      const waiting = this.#onWritable;
      this.#onWritable = undefined;
      waiting?.();
      return true;
    });
  }
}
