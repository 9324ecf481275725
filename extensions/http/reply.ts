import { Buffer } from 'node:buffer';
import type { Readable } from 'node:stream';
import { serialize as serializeCookie } from 'cookie';
import { MortiseError } from 'mortise';
import { dictionary } from './dictionary.js';
import type { ResponseHeaders } from './exchange.js';
import { assertStatus } from './http-error.js';
import { stringifyJson } from './json.js';
import { dropFalseEncoding, dropFalseFraming, relayedHeaders } from './relay.js';
import { type CookieOptions, Res } from './res.js';
import { joinVary } from './shared-response.js';
import { asReadable, isWebResponse, sendStream, type StreamedResponse, type StreamOwner } from './streams.js';
import { encodeUrl, percentEncode } from './url.js';

const TEXT = 'text/plain; charset=utf-8';
const JSON_TYPE = 'application/json; charset=utf-8';
const BYTES = 'application/octet-stream';
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const UNPRINTABLE = /[^\t -~]/;
const UNPRINTABLE_RUNS = /[^\t -~]+/g;
/** Headers that describe the body. They are dropped when an error takes that body's place. */
const REPRESENTATION = /^(?:content-(?!security)|cache-control$|etag$|expires$|last-modified$|location$)/;

/** What a reply needs from its request. */
export interface ReplyOwner extends StreamOwner {
  readonly method: string;
  /** Runs the request's `onEnd` listeners. */
  notifyEnd(): void;
}

/** The `Res` that the server makes. */
export class Reply extends Res implements StreamedResponse {
  state: StreamedResponse['state'] = 'open';
  readonly headers: ResponseHeaders = dictionary();
  /** Set once the server has stopped waiting for the handler. A late answer is then dropped without an error. */
  isAbandoned = false;
  #status: number | undefined;
  #varies: string[] | undefined;

  constructor(private readonly request: ReplyOwner) {
    super();
  }

  get status(): number {
    return this.request.exchange.sentStatus ?? this.#status ?? 200;
  }

  get sent(): boolean {
    return this.state !== 'open' || this.request.exchange.taken;
  }

  get ended(): boolean {
    return this.state === 'ended';
  }

  send(data?: unknown, status?: number): void {
    if (!this.#mayAnswer(status)) return this.discard(data);
    if (typeof data === 'string') return this.#sendWhole(data, TEXT);
    if (data === undefined) return this.#sendEmpty();
    if (data === null || Object.getPrototypeOf(data) === Object.prototype) {
      if (!(data && Symbol.asyncIterator in (data as object))) return this.#sendJson(data);
    }
    if (ArrayBuffer.isView(data)) {
      return this.#sendWhole(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), BYTES);
    }
    if (data instanceof ArrayBuffer) return this.#sendWhole(new Uint8Array(data), BYTES);
    if (isWebResponse(data)) return this.#sendResponse(data, status);
    const stream = asReadable(data);
    if (stream) this.#sendStream(stream, data instanceof Blob ? data.type || BYTES : BYTES);
    else this.#sendJson(data);
  }

  sendJson(data: unknown, status?: number): void {
    if (this.#mayAnswer(status)) this.#sendJson(data);
  }

  redirect(status: number, url: string): void {
    this.setHeader('location', encodeUrl(url)).send(undefined, status);
  }

  setStatus(status: number): this {
    assertStatus(status);
    if (this.state === 'open') this.#status = status;
    return this;
  }

  setHeader(name: string, value: string | number | readonly string[]): this {
    this.headers[keyOf(name)] = Array.isArray(value) ? value.map(headerText) : headerText(value);
    return this;
  }

  getHeader(name: string): string | string[] | undefined {
    return this.headers[name.toLowerCase()];
  }

  getHeaders(): Readonly<ResponseHeaders> {
    return { ...this.finalHeaders() };
  }

  removeHeader(name: string): this {
    delete this.headers[name.toLowerCase()];
    return this;
  }

  vary(requestHeader: string): this {
    (this.#varies ??= []).push(requestHeader);
    return this;
  }

  setCookie(name: string, value: string, options?: CookieOptions): this {
    // A lone surrogate would make the encoding throw.
    return this.#addCookie(serializeCookie(name, Buffer.from(value).toString(), { path: '/', ...options }));
  }

  /** Sends what the handler returned, unless the handler has answered through `res` or `ctx.raw`. */
  finish(answer: unknown): void {
    if (this.state === 'open' && this.request.exchange.taken) this.#followRawResponse();
    else if (this.state === 'open' || this.isAbandoned) this.send(answer === this ? undefined : answer);
  }

  /** Drops what a handler returned too late. */
  discard(answer: unknown): void {
    asReadable(answer)?.destroy();
  }

  /** Drops the answer that was being prepared, in favour of an error's. */
  reset(status: number): void {
    this.state = 'open';
    this.#status = status;
    this.serializer = undefined;
    for (const name of Object.keys(this.headers)) if (REPRESENTATION.test(name)) delete this.headers[name];
    this.request.exchange.resetResponse?.();
  }

  /** The headers as they go out. */
  finalHeaders(): ResponseHeaders {
    if (!this.#varies) return this.headers;
    return this.setHeader('vary', joinVary([this.headers.vary ?? [], this.#varies].flat())).headers;
  }

  markEnded(): void {
    this.state = 'ended';
    this.request.notifyEnd();
  }

  #mayAnswer(status: number | undefined): boolean {
    if (this.isAbandoned) return false;
    if (this.state !== 'open') {
      throw new MortiseError('ALREADY_ANSWERED', 'This request has its answer already. Return after sending one.');
    }
    if (status !== undefined) this.setStatus(status);
    return true;
  }

  #sendJson(data: unknown): void {
    if (data === undefined) this.#sendEmpty();
    else if (!this.#hasContent) this.#end(undefined);
    else this.#sendWhole(this.serializer ? this.serializer(data, this) : stringifyJson(data), JSON_TYPE);
  }

  #sendEmpty(): void {
    this.#status ??= 204;
    // A handler of HEAD may state the length of the body that it does not make.
    if (this.request.method !== 'HEAD' || !this.headers['content-length']) this.headers['content-length'] = '0';
    this.#end(undefined);
  }

  #sendWhole(body: string | Uint8Array, type: string): void {
    this.headers['content-type'] ??= type;
    dropFalseEncoding(this.headers, body);
    this.headers['content-length'] = String(typeof body === 'string' ? Buffer.byteLength(body) : body.length);
    this.#end(body);
  }

  #sendStream(source: Readable, type: string | undefined): void {
    if (type) this.headers['content-type'] ??= type;
    this.state = 'preparing';
    const mayHaveBody = this.#hasContent && this.request.method !== 'HEAD';
    sendStream(source, this, this.request, mayHaveBody ? undefined : () => this.#end(undefined));
  }

  #sendResponse(response: Response, status: number | undefined): void {
    this.setStatus(status ?? response.status);
    for (const [name, value] of relayedHeaders(response)) {
      if (name === 'set-cookie') this.#addCookie(value);
      else this.setHeader(name, value);
    }
    if (response.body) this.#sendStream(asReadable(response.body)!, undefined);
    else this.#sendEmpty();
  }

  #addCookie(cookie: string): this {
    return this.setHeader('set-cookie', [this.headers['set-cookie'] ?? [], cookie].flat());
  }

  get #hasContent(): boolean {
    return this.#status !== 204 && this.#status !== 205 && this.#status !== 304;
  }

  #end(body: string | Uint8Array | undefined): void {
    const { exchange, method } = this.request;
    const hasContent = this.#hasContent;
    if (!hasContent) this.removeHeader('content-type').removeHeader('content-length');
    if (this.#status === 205) this.headers['content-length'] = '0';
    dropFalseFraming(this.headers, false);
    exchange.send(this.status, this.finalHeaders(), hasContent && method !== 'HEAD' ? body : undefined);
    this.markEnded();
  }

  /** The handler is writing the response through `ctx.raw`, so the request lasts until that response closes. */
  #followRawResponse(): void {
    this.state = 'streaming';
    this.request.addReference();
    this.request.exchange.onClose(() => {
      this.markEnded();
      this.request.release();
    });
  }
}

function headerText(value: unknown): string {
  const text = String(value);
  return UNPRINTABLE.test(text) ? percentEncode(text, UNPRINTABLE_RUNS) : text;
}

/** Caches checked header names, as most applications use only a few. It is capped in case clients choose the names. */
const headerKeys = new Map<string, string>();

function keyOf(name: string): string {
  const known = headerKeys.get(name);
  if (known !== undefined) return known;
  if (!HEADER_NAME.test(name)) throw new TypeError(`${JSON.stringify(name)} cannot be the name of a header.`);
  if (headerKeys.size < 256) headerKeys.set(name, name.toLowerCase());
  return name.toLowerCase();
}
