import { HttpError } from './http-error.js';
import type { LiveRequest } from './live-request.js';

const LONGEST_SWEEP_MS = 1000;

/**
 * The requests that are waiting for something, across generations. One timer serves all of their time limits, and a
 * request that is answered in the turn that it arrives never comes here.
 */
export class Traffic {
  readonly waiting = new Set<LiveRequest>();
  stopping = false;
  #timer: NodeJS.Timeout | undefined;

  track(request: LiveRequest): void {
    if (request.waitingSince !== 0 || !request.holder) return;
    request.waitingSince = performance.now();
    this.waiting.add(request);
    if (!this.#timer) this.#scheduleSweep(request);
  }

  forget(request: LiveRequest): void {
    this.waiting.delete(request);
  }

  /** Gives up on a request whose deadline has passed. */
  drop(request: LiveRequest): void {
    request.res.overruled = true;
    if (!request.res.ended) request.exchange.cut();
    request.abort();
    request.letGo();
  }

  onDispose(): void {
    clearTimeout(this.#timer);
  }

  #scheduleSweep({ limits }: LiveRequest): void {
    const period = Math.min(LONGEST_SWEEP_MS, limits.requestTimeoutMs / 4, limits.handlerTimeoutMs / 4);
    this.#timer = setTimeout(() => this.#sweep(), period).unref();
  }

  #sweep(): void {
    const now = performance.now();
    for (const request of this.waiting) {
      const { limits, incoming, res } = request;
      const waited = now - request.waitingSince;
      if (incoming?.fail) {
        if (waited > limits.requestTimeoutMs) incoming.fail(HttpError.overLimit('requestTimeoutMs', limits));
      } else if (!res.sent && !res.overruled && waited > limits.handlerTimeoutMs) {
        request.pipeline.overrule(request, HttpError.overLimit('handlerTimeoutMs', limits));
      }
    }
    this.#timer = undefined;
    const [oldest] = this.waiting;
    if (oldest) this.#scheduleSweep(oldest);
  }
}
