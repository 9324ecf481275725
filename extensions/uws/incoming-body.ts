import { Buffer } from 'node:buffer';
import { Readable } from 'node:stream';
import { type BodyReceiver, HttpError } from 'mortise/http';
import type { UwsResponse } from './native.js';

/** How much of a body is kept for a reader that has not come yet, before the client is made to wait. */
const BACKLOG_BYTES = 2 ** 16;

/** The bounds on waiting for the end of a body that the answer has no use for. */
const LINGER = { periodMs: 500, periodBytes: 2 ** 12, longestMs: 30_000, mostBytes: 2 ** 26 };

/** A request's body. uWebSockets.js drops what nobody listens for, so this keeps it until it is read. */
export class IncomingBody {
  #res: UwsResponse | undefined;
  #receiver: BodyReceiver | undefined;
  #backlog: Buffer[] | undefined;
  #backlogBytes = 0;
  #state: 'arriving' | 'whole' | 'lost' = 'arriving';
  #paused = false;
  /** Whether the client has more to send, even if nobody wants it any more. */
  #isSending: boolean;
  #afterInput: ((bytes: number) => void) | undefined;

  /** Without `res`, the body is gone already. `owner` is told of each chunk, inside the library's callback. */
  constructor(
    res: UwsResponse | undefined,
    private readonly owner: { afterChunk(): void },
  ) {
    this.#res = res;
    this.#isSending = res !== undefined;
    if (res) res.onData((chunk, last) => this.#receive(chunk, last));
    else this.#state = 'lost';
  }

  /** The body, if it came in one chunk and nobody has read it. */
  get arrived(): Buffer | undefined {
    return this.#state === 'whole' && this.#backlog?.length === 1 ? this.#backlog[0] : undefined;
  }

  get isSending(): boolean {
    return this.#isSending;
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

  /** Calls back once, when the client has sent all of it, or is too slow or sends too much to be waited for. */
  linger(server: { readonly closing: boolean }, done: () => void): void {
    const deadline = performance.now() + LINGER.longestMs;
    let [total, atLastCheck] = [0, 0];
    const finish = (): void => {
      clearInterval(timer);
      this.#afterInput = undefined;
      done();
    };
    const timer = setInterval(() => {
      if (total - atLastCheck < LINGER.periodBytes || performance.now() > deadline || server.closing) finish();
      atLastCheck = total;
    }, LINGER.periodMs).unref();
    this.#afterInput = (bytes) => {
      total += bytes;
      if (!this.#isSending || total > LINGER.mostBytes) finish();
    };
  }

  abort(): void {
    this.#res = undefined;
    if (this.#state !== 'arriving') return;
    this.#state = 'lost';
    this.#backlog = undefined;
    this.#receiver?.abort();
  }

  #receive(borrowed: ArrayBuffer, last: boolean): void {
    const { byteLength } = borrowed;
    this.#isSending = !last;
    this.#take(borrowed, last);
    this.#afterInput?.(byteLength);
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
