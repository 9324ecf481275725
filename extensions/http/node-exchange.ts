import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { PassThrough, type Readable, type Writable } from 'node:stream';
import type { BodyReceiver, Exchange, ResponseHeaders } from './exchange.js';
import { type Closable, linger } from './linger.js';
import { clientLeft } from './request-body.js';
import { dropRepresentation, flushEachWrite, mergeHeaders } from './shared-response.js';
import type { PendingWrite, WriteBatch } from './write-batch.js';

/** What `ctx.raw` is on `node:http`. */
export interface NodeObjects {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
}

const closeCallbacks = new WeakMap<Socket, Set<() => void>>();

/** The callbacks that wait for a socket to close. They share one listener, however many requests are pipelined. */
function closeCallbacksOf(socket: Socket): Set<() => void> {
  const known = closeCallbacks.get(socket);
  if (known) return known;
  const callbacks = new Set<() => void>();
  closeCallbacks.set(socket, callbacks);
  socket.once('close', () => callbacks.forEach((notify) => notify()));
  return callbacks;
}

export class NodeExchange implements Exchange, PendingWrite {
  #cut = false;
  /** Whether other code has `req` and `res`. It may have wrapped `end`, so the write is not deferred to a batch. */
  #shared = false;
  #text: string | undefined;
  #reading = false;

  constructor(
    private readonly req: IncomingMessage,
    private readonly res: ServerResponse,
    private readonly server: Closable & { readonly writes?: WriteBatch | undefined },
    /** The client holds its body back until it is asked for it. */
    private awaitsContinue: boolean,
  ) {}

  get method(): string {
    return this.req.method!;
  }

  get url(): string {
    return this.req.url!;
  }

  get headers(): IncomingHttpHeaders {
    return this.req.headers;
  }

  get httpVersion(): string {
    return this.req.httpVersion;
  }

  get remoteAddress(): string | undefined {
    return this.req.socket.remoteAddress;
  }

  get secure(): boolean {
    return 'encrypted' in this.req.socket;
  }

  get hasBody(): boolean {
    const { headers } = this.req;
    return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0';
  }

  get raw(): NodeObjects {
    this.share();
    return { req: this.req, res: this.res };
  }

  get bodyTaken(): boolean {
    return this.#shared && !this.#reading && (this.req.readableDidRead || this.req.readableEnded);
  }

  get taken(): boolean {
    return this.res.headersSent;
  }

  get sentStatus(): number | undefined {
    return this.#shared && this.res.headersSent ? this.res.statusCode : undefined;
  }

  /** Notes that other code has Node's objects too. */
  share(): this {
    if (this.awaitsContinue && !this.#shared) {
      this.req.on('newListener', (event) => (event === 'data' || event === 'readable') && this.#askForBody());
    }
    this.#shared = true;
    return this;
  }

  readBody(receiver: BodyReceiver): void {
    this.#reading = true;
    if (this.req.destroyed) return receiver.abort();
    this.#askForBody();
    this.req
      .on('data', (chunk: Buffer) => receiver.data(chunk))
      .on('end', () => receiver.end())
      .on('error', () => receiver.abort());
    // A listener does not restart a stream that was paused by hand.
    if (this.#shared) this.req.resume();
  }

  streamBody(): Readable {
    const { req } = this;
    const body = new PassThrough();
    this.#reading = true;
    if (req.destroyed) return body.destroy(clientLeft());
    this.#askForBody();
    req.on('error', () => body.destroy(clientLeft()));
    return req.pipe(body).once('close', () => req.unpipe(body).resume());
  }

  resetResponse(): void {
    if (this.#shared) dropRepresentation(this.res);
  }

  send(status: number, headers: ResponseHeaders, body: string | Uint8Array | undefined): void {
    // Middleware that outlives its client may still set headers, which throws once the head is written.
    if (this.#shared && this.req.socket.destroyed) return void (this.#cut = true);
    this.#writeHead(status, headers);
    if (typeof body === 'string' && !this.#shared && this.server.writes) {
      this.#text = body;
      this.server.writes.add(this);
    } else {
      this.res.end(body);
    }
    if (!this.req.complete && this.hasBody) this.#discardUnreadBody();
  }

  flush(): void {
    this.res.end(this.#text);
  }

  open(status: number, headers: ResponseHeaders): Writable {
    this.#writeHead(status, headers);
    this.res.flushHeaders();
    if (this.#shared && !headers['content-length']) flushEachWrite(this.res);
    return this.res.once('finish', () => this.req.complete || this.#discardUnreadBody());
  }

  cut(): void {
    this.#cut = true;
    // What was written in this turn is still corked, and the client should get as much as there is.
    setImmediate(() => this.req.socket.destroy());
  }

  onClose(listener: (completed: boolean) => void): void {
    const { res, req } = this;
    if (res.destroyed || req.socket.destroyed) return listener(!this.#cut && res.writableEnded);
    // The request's 'close' fires once its body is read, so watch the response's. A pipelined response that is still
    // queued gets none, so the socket is watched for it.
    const callbacks = res.socket || res.writableEnded ? undefined : closeCallbacksOf(req.socket);
    const notify = (): void => {
      res.off('close', notify);
      callbacks?.delete(notify);
      listener(!this.#cut && res.writableFinished);
    };
    res.on('close', notify);
    callbacks?.add(notify);
  }

  #askForBody(): void {
    // Once the answer has begun, an interim response would land in the middle of it.
    if (this.awaitsContinue && !this.res.headersSent) this.res.writeContinue();
    this.awaitsContinue = false;
  }

  #writeHead(status: number, headers: ResponseHeaders): void {
    if (this.res.destroyed) this.#cut = true;
    if (this.server.closing || status === 408) headers.connection = 'close';
    // Node would let any other value, such as one copied from another server's answer, keep the connection open.
    else if (headers.connection !== undefined && !this.res.shouldKeepAlive) headers.connection = 'close';
    this.res.writeHead(status, this.#shared ? mergeHeaders(this.res, headers) : headers);
  }

  #discardUnreadBody(): void {
    const { req } = this;
    // Most such bodies have arrived already, and are parsed as soon as this turn ends.
    setImmediate(() => req.complete || linger(req.socket, this.server, req));
  }
}
