import { AsyncResource } from 'node:async_hooks';
import type { Generation } from 'mortise';
import { HttpError } from './http-error.js';
import { IndexedSet } from './indexed-set.js';
import type { RequestTracker, ServerRequest } from './server-request.js';
import { CLEAN_UP_MS } from './streams.js';

const LONGEST_CHECK_INTERVAL_MS = 500;

/** When a response was over, and whether the client got all of it. It is empty while the response goes on. */
interface ResponseEnd {
  at?: number;
  completed?: boolean;
}

/**
 * The unfinished requests of every generation. One timer enforces all of their time limits. A request that finishes
 * synchronously is never added.
 */
export class InFlightRequests implements RequestTracker {
  readonly requests = new IndexedSet<ServerRequest>();
  /** The requests that a change has told to stop, each with the generation whose drain deadline applies to it. */
  readonly draining = new Map<ServerRequest, Generation>();
  stopping = false;
  readonly #responseEnds = new WeakMap<ServerRequest, ResponseEnd>();
  #timer: NodeJS.Timeout | undefined;
  /** Bound, or one request's time-out would be handled in the async context of another, which set the timer. */
  readonly #onTimer = AsyncResource.bind(() => this.#checkAll());

  add(request: ServerRequest): void {
    if (request.index >= 0 || !request.countedBy) return;
    this.requests.add(request);
    if (!this.#timer) this.#scheduleCheck(request);
  }

  delete(request: ServerRequest): void {
    this.requests.delete(request);
    if (this.draining.size === 0) return;
    this.draining.get(request)?.leave();
    this.draining.delete(request);
  }

  /** Tells a request to stop, and makes `generation` wait for it before disposing its providers. */
  drain(request: ServerRequest, generation: Generation): void {
    if (request.index < 0 || this.draining.has(request)) return;
    this.draining.set(request, generation);
    generation.enter();
    request.askToStop();
  }

  onDispose(): void {
    clearTimeout(this.#timer);
  }

  #scheduleCheck({ limits, host }: ServerRequest): void {
    const { backgroundTimeoutMs = Infinity } = host.settings;
    const shortestLimit = Math.min(limits.requestTimeoutMs, limits.handlerTimeoutMs, backgroundTimeoutMs);
    this.#timer = setTimeout(this.#onTimer, Math.min(LONGEST_CHECK_INTERVAL_MS, shortestLimit / 8)).unref();
  }

  #checkAll(): void {
    const now = performance.now();
    for (const request of this.requests) this.#checkTimeLimits(request, now);
    this.#timer = undefined;
    const [first] = this.requests;
    if (first) this.#scheduleCheck(first);
  }

  #checkTimeLimits(request: ServerRequest, now: number): void {
    const { limits, incoming, res } = request;
    // Time counts from the first check, so a request that finishes sooner never has to read the clock.
    const waited = now - (request.firstCheckedAt ??= now);
    if (incoming?.arriving && waited > limits.requestTimeoutMs) {
      incoming.fail(HttpError.overLimit('requestTimeoutMs', limits));
    } else if (res.sent || res.isAbandoned) {
      this.#checkWorkAfterResponse(request, now);
    } else if (!incoming?.arriving && waited > limits.handlerTimeoutMs) {
      request.host.errors.answerTimeout(request, HttpError.overLimit('handlerTimeoutMs', limits));
    }
  }

  #checkWorkAfterResponse(request: ServerRequest, now: number): void {
    const { at, completed } = this.#responseEndOf(request);
    if (at === undefined || request.isClosing) return;
    const { handlerTimeoutMs } = request.limits;
    if (request.res.isAbandoned) {
      // The time-out is in the log already. The handler gets a moment to react to its signal.
      if (now - at > Math.min(CLEAN_UP_MS, handlerTimeoutMs)) void request.giveUp();
      return;
    }

    // Work under `waitUntil` is meant to outlive the client, so the client's leaving only counts against the handler.
    const wasCancelled = request.wasAborted || (request.isHandlerPending && !completed);
    const { backgroundTimeoutMs = Infinity } = request.host.settings;
    const limitMs = Math.min(backgroundTimeoutMs, wasCancelled ? handlerTimeoutMs : Infinity);
    if (now - at <= limitMs) return;
    const limit = limitMs === backgroundTimeoutMs ? 'backgroundTimeoutMs' : 'handlerTimeoutMs';
    const error = new Error(`Work was still running ${limitMs} ms after the response was over (limit: ${limit}).`);
    request.host.errors.log(request, error);
    void request.giveUp(error);
  }

  #responseEndOf(request: ServerRequest): ResponseEnd {
    const known = this.#responseEnds.get(request);
    if (known) return known;
    const end: ResponseEnd = {};
    this.#responseEnds.set(request, end);
    request.exchange.onClose((completed) => Object.assign(end, { at: performance.now(), completed }));
    return end;
  }
}
