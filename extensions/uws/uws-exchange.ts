import type { IncomingHttpHeaders } from 'node:http';
import type { Readable, Writable } from 'node:stream';
import type { BodyReceiver, Exchange, ResponseHeaders } from 'mortise/http';
import { IncomingBody } from './incoming-body.js';
import type { UwsRequest, UwsResponse } from './native.js';
import { OutgoingBody, type ResponseOwner } from './outgoing-body.js';
import { addressText, copyHeaders } from './request-head.js';
import { writeHead } from './response-head.js';
import type { TurnQueue } from './turn-queue.js';

/** A longer body is sent as a stream, so that closing knows whether it has left yet. */
const ONE_WRITE_BYTES = 2 ** 16;

/** What the exchanges of one listener share. */
export interface ServerState {
  readonly closing: boolean;
  /** Requests that outlived their native handler and have not been answered. */
  pending: number;
  /**
   * Requests that wait for a small body, which the library hands over just after the head. With its body in hand a
   * request needs no promise. None waits past this turn, so a guard can still refuse a body that is late.
   */
  readonly awaitingBody: TurnQueue<Exchange>;
  /** With `batchAnswers`, the writes that wait for the end of this turn. */
  readonly writes: TurnQueue<() => void> | undefined;
}

/** Each call into the native module costs, so little is read or registered before it is needed. */
export class UwsExchange implements Exchange, ResponseOwner {
  readonly method: string;
  readonly url: string;
  /** They are copied for every request, as there is no other way to see a second `Host`. */
  readonly headers: IncomingHttpHeaders;
  res: UwsResponse | undefined;
  #isInNativeHandler = true;
  readonly #server: ServerState;
  #address: ArrayBuffer | undefined;
  #body: IncomingBody | undefined;
  #closeListeners: ((completed: boolean) => void)[] | undefined;
  #completed = false;
  #cut = false;
  /** The library corks a socket while it calls back about it. */
  #corked = true;

  constructor(res: UwsResponse, req: UwsRequest, server: ServerState) {
    this.res = res;
    this.#server = server;
    this.method = req.getCaseSensitiveMethod();
    const query = req.getQuery();
    this.url = query ? `${req.getUrl()}?${query}` : req.getUrl();
    this.headers = copyHeaders(req);
  }

  get httpVersion(): string {
    return '1.1';
  }

  get remoteAddress(): string | undefined {
    this.#keepAddress();
    return this.#address && addressText(this.#address);
  }

  get secure(): boolean {
    return false;
  }

  get hasBody(): boolean {
    const { headers } = this;
    return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0';
  }

  /** Whether it announces a body of under 10,000 bytes, which will mostly have come with the head. */
  get hasSmallBody(): boolean {
    const length = this.method === 'GET' ? undefined : this.headers['content-length'];
    return length !== undefined && length !== '0' && length.length <= 4;
  }

  get arrivedBody(): Buffer | undefined {
    return this.#body?.arrived;
  }

  /** The native objects stay private: a call on one at the wrong time can end the process. */
  get raw(): undefined {
    return undefined;
  }

  get taken(): boolean {
    return false;
  }

  retain(): void {
    this.#keepAddress();
  }

  /** Call it as the native handler returns. An unanswered request keeps what it may need later. */
  detach(): void {
    const { res } = this;
    if (res) {
      // The address is not copied. Reading it costs a system call, and it stays readable while the response is open.
      if (this.hasBody) this.#body ??= new IncomingBody(res, this);
      this.#server.pending++;
      res.onAborted(() => this.markClosed(false));
    }
    this.#isInNativeHandler = false;
    this.#corked = false;
  }

  afterChunk(): void {
    this.#corked = true;
    this.#server.awaitingBody.runIfLast(this);
    this.#corked = false;
  }

  readBody(receiver: BodyReceiver): void {
    (this.#body ??= new IncomingBody(this.res, this)).read(receiver);
  }

  streamBody(): Readable {
    return (this.#body ??= new IncomingBody(this.res, this)).stream();
  }

  send(status: number, headers: ResponseHeaders, body: string | Uint8Array | undefined): void {
    if (!this.res || this.#cut) return;
    if (body !== undefined && body.length > ONE_WRITE_BYTES) return void this.open(status, headers).end(body);
    // A failure is logged after its answer, when the address could not be read any more.
    if (status >= 500) this.#keepAddress();
    // Closing with unread input resets the connection, and the client would lose the answer (RFC 9112 §9.6). The library
    // closes as soon as the answer ends, so the answer has to wait.
    const endsEarly = status !== 408 && this.hasBody && this.#endsConnection(headers);
    const unread = endsEarly ? (this.#body ??= new IncomingBody(this.res, this)) : undefined;
    this.beforeEnd();
    if (unread?.isSending) return unread.linger(this.#server, this.#write.bind(this, status, { ...headers }, body));
    const { writes } = this.#server;
    if (!writes || this.#isInNativeHandler || typeof body !== 'string') return this.#write(status, headers, body);
    // The headers are copied, so that one which is set after the answer is not sent.
    writes.add(this.#write.bind(this, status, { ...headers }, body));
  }

  open(status: number, headers: ResponseHeaders): Writable {
    this.retain();
    if (this.#server.closing) headers.connection = 'close';
    return new OutgoingBody(this, status, headers);
  }

  cut(): void {
    this.#cut = true;
    // What was written in this turn may still be corked, and the client should get as much as there is.
    setImmediate(() => this.res?.close());
  }

  onClose(listener: (completed: boolean) => void): void {
    if (this.res) (this.#closeListeners ??= []).push(listener);
    else listener(this.#completed);
  }

  beforeEnd(): void {
    this.#body?.release();
  }

  markClosed(completed: boolean): void {
    if (!this.res) return;
    this.res = undefined;
    this.#completed = completed;
    if (!this.#isInNativeHandler) this.#server.pending--;
    if (!completed) this.#body?.abort();
    const listeners = this.#closeListeners;
    // The delay lets a stream whose last byte ended the response emit its own end first.
    if (listeners) setImmediate(() => listeners.forEach((listener) => listener(completed)));
  }

  #write(status: number, headers: ResponseHeaders, body: string | Uint8Array | undefined): void {
    const { res } = this;
    if (res && this.#corked) this.#end(res, status, headers, body);
    else res?.cork(() => this.#end(res, status, headers, body));
  }

  #end(res: UwsResponse, status: number, headers: ResponseHeaders, body: string | Uint8Array | undefined): void {
    const close = this.#server.closing || status === 408 || headers.connection === 'close';
    // uWebSockets.js writes this one when it is told to close.
    if (close) delete headers.connection;
    writeHead(res, status, headers);
    if (body !== undefined) {
      res.end(body, close);
    } else {
      const length = headers['content-length'];
      if (length !== undefined) res.writeHeader('content-length', String(length));
      // With any argument, `endWithoutBody` writes a length and waits for that many bytes, so the client has to close.
      if (close) res.writeHeader('connection', 'close');
      res.endWithoutBody();
    }
    this.markClosed(true);
  }

  #endsConnection(headers: ResponseHeaders): boolean {
    return this.#server.closing || headers.connection === 'close' || this.headers.connection?.toLowerCase() === 'close';
  }

  #keepAddress(): void {
    this.#address ??= this.res?.getRemoteAddressAsText();
  }
}
