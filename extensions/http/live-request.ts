import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { parse as parseCookies } from 'cookie';
import type { Generation, Scope } from 'mortise';
import { type AnyObj, dictionary } from './dictionary.js';
import type { Exchange } from './exchange.js';
import type { HttpLimits } from './options.js';
import type { Pipeline } from './pipeline.js';
import { clientAddress, clientProtocol } from './proxies.js';
import { Reply } from './reply.js';
import { RequestBody } from './request-body.js';
import { RequestContext, type Route } from './route.js';
import { decodePath, normaliseTarget, parseUrlEncoded } from './url.js';

/** What few requests need, kept apart so that the rest stay small. */
interface Extras {
  queryParams?: AnyObj;
  cookies?: AnyObj;
  requestId?: string;
  logFields?: Record<string, string>;
  abort?: AbortController;
  stop?: AbortController;
  endListeners?: (() => void)[];
}

/** The `RequestContext` that the server makes. It ends when its handler, its response and `waitUntil` all have. */
export class LiveRequest extends RequestContext {
  readonly method: string;
  readonly url: string;
  readonly rawPath: string;
  readonly res: Reply;
  body: unknown;
  route: Route | undefined;
  limits: HttpLimits;
  scope: Scope | undefined;
  incoming: RequestBody | undefined;
  /** The generation that waits for this request. A later one takes it over if it outlasts the deadline. */
  holder: Generation | undefined;
  /** Its place among the requests that wait, and since when it has. */
  place = -1;
  waitingSince: number | undefined;
  #holds = 1;
  #pathParams: AnyObj | undefined;
  #extras: Extras | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly pipeline: Pipeline,
  ) {
    super();
    this.method = exchange.method;
    this.url = normaliseTarget(exchange.url);
    const query = this.url.indexOf('?');
    this.rawPath = query < 0 ? this.url : this.url.slice(0, query);
    this.res = new Reply(this);
    this.limits = pipeline.settings.limits;
    this.holder = pipeline.generation;
    this.holder.enter();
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

  get queryParams(): AnyObj {
    return (this.#more.queryParams ??= parseUrlEncoded(
      this.url.slice(this.rawPath.length + 1),
      'queryKeys',
      this.limits,
    ));
  }

  get cookies(): AnyObj {
    // Browsers send a cookie's non-ASCII text as raw UTF-8.
    return (this.#more.cookies ??= parseCookies(asUtf8(this.headers.cookie ?? '')));
  }

  get hasBody(): boolean {
    return this.exchange.hasBody && (this.body === undefined || !this.exchange.bodyTaken);
  }

  get requestId(): string {
    return (this.#more.requestId ??= crypto.randomUUID());
  }

  get ip(): string {
    return clientAddress(this.exchange, this.pipeline.trust);
  }

  get protocol(): 'http' | 'https' {
    return clientProtocol(this.exchange, this.pipeline.trust);
  }

  get httpVersion(): string {
    return this.exchange.httpVersion;
  }

  get signal(): AbortSignal {
    if (!this.#more.abort) {
      const abort = (this.#more.abort = new AbortController());
      this.exchange.onClose((completed) => completed || abort.abort());
    }
    return this.#more.abort.signal;
  }

  get stopSignal(): AbortSignal {
    if (this.pipeline.traffic.stopping) this.askToStop();
    return (this.#more.stop ??= new AbortController()).signal;
  }

  get generation(): Generation {
    return this.pipeline.generation;
  }

  get raw(): unknown {
    return this.exchange.raw;
  }

  get logFields(): Record<string, string> {
    return (this.#more.logFields ??= {});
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
    this.hold();
    void Promise.resolve(work)
      .catch((error: unknown) => this.pipeline.logFailure(this, error))
      .finally(() => this.release());
  }

  onEnd(listener: () => void): void {
    this.exchange.retain?.();
    if (this.res.ended) listener();
    else (this.#more.endListeners ??= []).push(listener);
  }

  notifyEnd(): void {
    if (!this.#extras?.endListeners) return;
    for (const listener of this.#extras.endListeners.splice(0)) {
      try {
        listener();
      } catch (error) {
        this.pipeline.logFailure(this, error);
      }
    }
  }

  askToStop(): void {
    (this.#more.stop ??= new AbortController()).abort();
  }

  abort(reason?: unknown): void {
    (this.#more.abort ??= new AbortController()).abort(reason);
  }

  hold(): void {
    this.#holds++;
    this.pipeline.traffic.track(this);
  }

  release(): void {
    if (--this.#holds > 0) return;
    const disposing = this.scope?.close();
    if (!disposing) return this.letGo();
    this.pipeline.traffic.track(this);
    void disposing.then(() => this.letGo());
  }

  /** Nothing waits for this request any more. */
  letGo(): void {
    if (this.place >= 0) this.pipeline.traffic.forget(this);
    this.holder?.leave();
    this.holder = undefined;
  }

  get #more(): Extras {
    return (this.#extras ??= {});
  }
}

function asUtf8(header: string): string {
  if (!/[\x80-\xff]/.test(header)) return header;
  const decoded = Buffer.from(header, 'latin1').toString();
  return decoded.includes('\uFFFD') ? header : decoded;
}
