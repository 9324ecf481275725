import { Buffer } from 'node:buffer';
import { Readable } from 'node:stream';
import { type BodyReceiver, HttpError } from 'mortise/http';
import type { UwsResponse } from './native.js';

/** How much of a body is kept for a reader that has not come yet, before the client is made to wait. */
const BACKLOG_BYTES = 2 ** 16;

/** A request's body. uWebSockets.js drops what nobody listens for, so this keeps it until it is read. */
export class IncomingBody {
  #res: UwsResponse | undefined;
  #receiver: BodyReceiver | undefined;
  #backlog: Buffer[] | undefined;
  #backlogBytes = 0;
  #state: 'arriving' | 'whole' | 'lost' = 'arriving';
  #paused = false;

  /** Without `res`, the body is gone already. `owner` is told of each chunk, inside the library's callback. */
  constructor(
    res: UwsResponse | undefined,
    private readonly owner: { afterChunk(): void },
  ) {
    this.#res = res;
    if (res) res.onData((chunk, last) => this.#take(chunk, last));
    else this.#state = 'lost';
  }

  /** The body, if it came in one chunk and nobody has read it. */
  get arrived(): Buffer | undefined {
    return this.#state === 'whole' && this.#backlog?.length === 1 ? this.#backlog[0] : undefined;
  }

  read(receiver: BodyReceiver): void {
    if (this.#state === 'lost') return receiver.abort();
    this.#receiver = receiver;
    this.#resume();
    if (this.#backlog) for (const chunk of this.#backlog.splice(0)) receiver.data(chunk);
    if (this.#state === 'whole') receiver.end();
  }

  stream(): Readable {
    const body = new Readable({
      read: () => this.#resume(),
      destroy: (error, done) => {
        this.#state = 'lost';
        this.#resume();
        done(error);
      },
    });
    this.read({
      data: (chunk) => body.push(chunk) || this.#pause(),
      end: () => body.push(null),
      abort: () => body.destroy(new HttpError(400, 'The request ended before its body had arrived.')),
    });
    return body;
  }

  /** Call it before the response ends: a connection that is paused then could never be resumed. */
  release(): void {
    this.#resume();
    this.#res = undefined;
  }

  abort(): void {
    this.#res = undefined;
    if (this.#state !== 'arriving') return;
    this.#state = 'lost';
    this.#backlog = undefined;
    this.#receiver?.abort();
  }

  #take(borrowed: ArrayBuffer, last: boolean): void {
    if (this.#state !== 'arriving') return;
    if (last) this.#state = 'whole';
    if (borrowed.byteLength > 0) {
      // uWebSockets.js reuses the memory after this call, so the chunk is copied.
      const chunk = Buffer.allocUnsafe(borrowed.byteLength);
      chunk.set(new Uint8Array(borrowed));
      if (this.#receiver) this.#receiver.data(chunk);
      else this.#keep(chunk);
    }
    if (last) {
      this.#resume();
      this.#receiver?.end();
    }
    this.owner.afterChunk();
  }

  #keep(chunk: Buffer): void {
    if (this.#backlog) this.#backlog.push(chunk);
    else this.#backlog = [chunk];
    this.#backlogBytes += chunk.length;
    if (this.#backlogBytes > BACKLOG_BYTES) this.#pause();
  }

  #pause(): void {
    if (this.#state !== 'arriving') return;
    // After the response, nothing can hold the client back.
    if (!this.#res) return this.abort();
    // This is needed even if it was paused already, because a write that has to wait turns reading back on.
    this.#res.pause();
    this.#paused = true;
  }

  #resume(): void {
    if (!this.#paused) return;
    this.#paused = false;
    this.#res?.resume();
  }
}
