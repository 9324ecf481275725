import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { parse as parseCookies } from 'cookie';
import type { Generation, Scope } from 'mortise';
import { type AnyObj, dictionary } from './dictionary.js';
import type { Exchange } from './exchange.js';
import type { HttpError } from './http-error.js';
import type { Indexed } from './indexed-set.js';
import type { HttpLimits, HttpSettings } from './options.js';
import { clientAddress, clientProtocol, type Trust } from './proxies.js';
import { Reply, type ReplyOwner } from './reply.js';
import { RequestBody } from './request-body.js';
import { RequestContext, type Route, type Step } from './route.js';
import { asUtf8, decodePath, normaliseTarget, parseUrlEncoded } from './url.js';

/** What a request needs from the pipeline that made it. */
export interface RequestHost {
  readonly settings: HttpSettings;
  readonly generation: Generation;
  readonly trust: Trust;
  readonly inFlight: RequestTracker;
  readonly errors: RequestErrors;
}

/** Keeps the requests that did not finish synchronously. */
export interface RequestTracker {
  /** True once the server has begun to close. */
  readonly stopping: boolean;
  /** Does nothing for a request that it has already, or that has finished. */
  add(request: ServerRequest): void;
  delete(request: ServerRequest): void;
}

/** Where a request's errors go. */
export interface RequestErrors {
  /** Answers through the application's error handler, or through the default one if that fails. */
  answer(request: ServerRequest, error: unknown): void;
  /** Answers in place of a handler that is taking too long, and then aborts the handler's signal. */
  answerTimeout(request: ServerRequest, error: HttpError): void;
  log(request: ServerRequest, error: unknown): void;
}

/** State that few requests need. It is allocated on first use, so that other requests stay small. */
interface LazyState {
  queryParams?: AnyObj;
  cookies?: AnyObj;
  requestId?: string;
  logFields?: Record<string, string>;
  abort?: AbortController;
  stop?: AbortController;
  endListeners?: (() => void)[];
  wasAborted?: boolean;
  wasGivenUp?: boolean;
  hasTimedOut?: boolean;
}

/**
 * The `RequestContext` that the server makes. It counts references: the handler has one, and so do a streamed response
 * and each `waitUntil`. Its providers are disposed when the last is released, or when the server gives up on it.
 */
export class ServerRequest extends RequestContext implements ReplyOwner, Indexed {
  readonly method: string;
  readonly url: string;
  readonly rawPath: string;
  readonly res: Reply;
  body: unknown;
  route: Route | undefined;
  limits: HttpLimits;
  incoming: RequestBody | undefined;
  /** The step before routing that it has reached. It is `undefined` once the router has it. */
  step: Step | undefined;
  /** The generation that counts this request as work in flight, or `undefined` once the request has finished. */
  countedBy: Generation | undefined;
  /** True while the promise that the steps and the handler returned is unsettled. */
  isHandlerPending = false;
  index = -1;
  /** When its time limits were first checked. */
  firstCheckedAt: number | undefined;
  #references = 1;
  #scope: Scope | undefined;
  #closing: Promise<void> | undefined;
  #pathParams: AnyObj | undefined;
  #lazyState: LazyState | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly host: RequestHost,
  ) {
    super();
    this.method = exchange.method;
    this.url = normaliseTarget(exchange.url);
    const query = this.url.indexOf('?');
    this.rawPath = query < 0 ? this.url : this.url.slice(0, query);
    this.res = new Reply(this);
    this.limits = host.settings.limits;
    this.countedBy = host.generation;
    this.countedBy.enter();
  }

  get path(): string {
    return decodePath(this.rawPath);
  }

  get headers(): IncomingHttpHeaders {
    return this.exchange.headers;
  }

  get pathParams(): AnyObj {
    return (this.#pathParams ??= dictionary());
  }

  set pathParams(params: AnyObj) {
    this.#pathParams = params;
  }

  get scope(): Scope | undefined {
    return this.#scope;
  }

  set scope(scope: Scope | undefined) {
    this.#scope = scope;
    // Work that was given up can resume and open its scope only then. Nothing would close that scope later.
    if (this.#lazyState?.wasGivenUp) void scope?.close();
  }

  get queryParams(): AnyObj {
    return (this.#lazy.queryParams ??= parseUrlEncoded(
      this.url.slice(this.rawPath.length + 1),
      'queryKeys',
      this.limits,
    ));
  }

  get cookies(): AnyObj {
    // Browsers send a cookie's non-ASCII text as raw UTF-8.
    return (this.#lazy.cookies ??= parseCookies(asUtf8(this.headers.cookie ?? '')));
  }

  get hasBody(): boolean {
    return this.exchange.hasBody && (this.body === undefined || !this.exchange.bodyTaken);
  }

  get requestId(): string {
    return (this.#lazy.requestId ??= crypto.randomUUID());
  }

  get ip(): string {
    return clientAddress(this.exchange, this.host.trust);
  }

  get protocol(): 'http' | 'https' {
    return clientProtocol(this.exchange, this.host.trust);
  }

  get httpVersion(): string {
    return this.exchange.httpVersion;
  }

  get signal(): AbortSignal {
    if (!this.#lazy.abort) {
      const abort = (this.#lazy.abort = new AbortController());
      this.exchange.onClose((completed) => completed || abort.abort());
    }
    return this.#lazy.abort.signal;
  }

  get stopSignal(): AbortSignal {
    if (this.host.inFlight.stopping) this.askToStop();
    return (this.#lazy.stop ??= new AbortController()).signal;
  }

  get generation(): Generation {
    return this.host.generation;
  }

  get raw(): unknown {
    return this.exchange.raw;
  }

  get logFields(): Record<string, string> {
    return (this.#lazy.logFields ??= {});
  }

  /** Whether anything has read `stopSignal`. */
  get hasStopSignal(): boolean {
    return this.#lazyState?.stop !== undefined;
  }

  /** Whether `abort` was called. A client that leaves aborts `signal` without it. */
  get wasAborted(): boolean {
    return this.#lazyState?.wasAborted ?? false;
  }

  /** Whether it passed `handlerTimeoutMs` with no answer. */
  get hasTimedOut(): boolean {
    return this.#lazyState?.hasTimedOut ?? false;
  }

  /** True while its providers are being disposed. */
  get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  rawBody(): Promise<Buffer> {
    return (this.incoming ??= new RequestBody(this.exchange, this.limits)).whole();
  }

  override arrivedBody(): Buffer | undefined {
    const bytes = this.incoming ? undefined : this.exchange.arrivedBody;
    return bytes && bytes.length <= this.limits.bodyBytes ? bytes : undefined;
  }

  bodyStream(): Readable {
    return (this.incoming ??= new RequestBody(this.exchange, this.limits)).stream();
  }

  waitUntil(work: PromiseLike<unknown>): void {
    this.exchange.retain?.();
    this.addReference();
    void Promise.resolve(work)
      .catch((error: unknown) => this.logError(error))
      .finally(() => this.release());
  }

  onEnd(listener: () => void): void {
    this.exchange.retain?.();
    if (this.res.ended) listener();
    else (this.#lazy.endListeners ??= []).push(listener);
  }

  notifyEnd(): void {
    if (!this.#lazyState?.endListeners) return;
    for (const listener of this.#lazyState.endListeners.splice(0)) {
      try {
        listener();
      } catch (error) {
        this.logError(error);
      }
    }
  }

  askToStop(): void {
    (this.#lazy.stop ??= new AbortController()).abort();
  }

  abort(reason?: unknown): void {
    this.#lazy.wasAborted = true;
    (this.#lazy.abort ??= new AbortController()).abort(reason);
  }

  markTimedOut(): void {
    this.#lazy.hasTimedOut = true;
  }

  answerError(error: unknown): void {
    this.host.errors.answer(this, error);
  }

  logError(error: unknown): void {
    this.host.errors.log(this, error);
  }

  addReference(): void {
    this.#references++;
    this.host.inFlight.add(this);
  }

  release(): void {
    if (--this.#references === 0) void this.#close();
  }

  /** Makes a later generation wait for this request, in place of one whose deadline has passed. */
  moveTo(generation: Generation): void {
    generation.enter();
    this.countedBy?.leave();
    this.countedBy = generation;
  }

  /** Stops waiting for the request's work: cuts an unfinished response, aborts `signal` and disposes the providers. */
  giveUp(reason?: unknown): Promise<void> | undefined {
    const { res } = this;
    this.#lazy.wasGivenUp = true;
    res.isAbandoned = true;
    if (!res.ended) this.exchange.cut();
    this.abort(reason);
    // A stream reports its own end. A handler that hangs never would, and `onEnd` listeners must still run.
    if (res.state === 'open') res.markEnded();
    return this.#close();
  }

  #close(): Promise<void> | undefined {
    if (this.#closing) return this.#closing;
    const disposing = this.#scope?.close();
    if (!disposing) return void this.#finish();
    this.host.inFlight.add(this);
    return (this.#closing = disposing.then(() => this.#finish()));
  }

  #finish(): void {
    this.#closing = undefined;
    if (this.index >= 0) this.host.inFlight.delete(this);
    this.countedBy?.leave();
    this.countedBy = undefined;
  }

  get #lazy(): LazyState {
    return (this.#lazyState ??= {});
  }
}
