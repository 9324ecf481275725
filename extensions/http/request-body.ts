import { Readable } from 'node:stream';
import { MortiseError } from 'mortise';
import type { BodyReceiver, Exchange } from './exchange.js';
import { HttpError } from './http-error.js';
import type { HttpLimits } from './options.js';

const EMPTY = Buffer.alloc(0);

export function clientLeft(): HttpError {
  return new HttpError(400, 'The client left before its body had arrived.');
}

/** A request's body. Once it is read whole, it can be read again in either way. Read as a stream first, it is gone. */
export class RequestBody implements BodyReceiver {
  /** Set only while the body is arriving. */
  #reject: ((error: Error) => void) | undefined;
  #whole: Promise<Buffer> | undefined;
  #resolve: ((bytes: Buffer) => void) | undefined;
  /** Most bodies are one chunk, and need no list. */
  #chunks: Buffer | Buffer[] = EMPTY;
  #size = 0;
  #streamed = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly limits: HttpLimits,
  ) {}

  get arriving(): boolean {
    return this.#reject !== undefined;
  }

  /** Gives up on a body that is arriving. */
  fail(error: Error): void {
    this.#reject?.(error);
    this.#reject = undefined;
    if (Array.isArray(this.#chunks)) this.#chunks = EMPTY;
  }

  whole(): Promise<Buffer> {
    return (this.#whole ??= new Promise((resolve, reject) => {
      this.#assertUnread();
      if (!this.exchange.hasBody) return resolve(EMPTY);
      if (Number(this.exchange.headers['content-length']) > this.limits.bodyBytes) {
        throw HttpError.overLimit('bodyBytes', this.limits);
      }
      this.#resolve = resolve;
      // Don't wrap this in a closure. V8 allocates a function literal that is assigned to a property in old space, which
      // would keep the request alive until a full collection.
      this.#reject = reject;
      this.exchange.readBody(this);
    }));
  }

  stream(): Readable {
    if (this.#whole || !this.exchange.hasBody) return Readable.from(replay(this.whole()), { objectMode: false });
    this.#assertUnread();
    this.#streamed = true;
    const stream = this.exchange.streamBody();
    this.#reject = stream.destroy.bind(stream);
    // The empty listener keeps a client that leaves from ending the process, if the reader has set none.
    return stream.on('error', () => {}).once('close', () => (this.#reject = undefined));
  }

  data(chunk: Buffer): void {
    if (!this.arriving) return;
    this.#size += chunk.length;
    if (this.#size > this.limits.bodyBytes) this.fail(HttpError.overLimit('bodyBytes', this.limits));
    else if (Array.isArray(this.#chunks)) this.#chunks.push(chunk);
    else this.#chunks = this.#chunks === EMPTY ? chunk : [this.#chunks, chunk];
  }

  end(): void {
    if (!this.arriving) return;
    this.#reject = undefined;
    this.#resolve!(Array.isArray(this.#chunks) ? Buffer.concat(this.#chunks.splice(0), this.#size) : this.#chunks);
  }

  abort(): void {
    if (this.arriving) this.fail(clientLeft());
  }

  #assertUnread(): void {
    if (this.exchange.bodyTaken && this.exchange.hasBody) {
      throw new MortiseError(
        'BODY_ALREADY_READ',
        'Middleware has read the body, so its bytes are gone. Take what it parsed from `ctx.body`, or keep that ' +
          'middleware off this route.',
      );
    }
    if (!this.#streamed) return;
    throw new MortiseError(
      'BODY_ALREADY_READ',
      'The body was read as a stream, as a multipart body is, so its bytes are gone. Call `rawBody()` earlier, in a ' +
        'guard, or put `@skipBodyParsing()` on the route.',
    );
  }
}

async function* replay(whole: Promise<Buffer>): AsyncIterable<Buffer> {
  yield await whole;
}
