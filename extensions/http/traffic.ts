import type { Generation } from 'mortise';
import { HttpError } from './http-error.js';
import type { LiveRequest } from './live-request.js';
import { WaitingList } from './waiting-list.js';

const LONGEST_SWEEP_MS = 500;

/**
 * The requests that are waiting for something, across generations. One timer serves all of their time limits, and a
 * request that is answered in the turn that it arrives never comes here.
 */
export class Traffic {
  readonly waiting = new WaitingList<LiveRequest>();
  /** Those whose route was removed, each with the last generation that served it. That one's deadline is theirs. */
  readonly orphans = new Map<LiveRequest, Generation>();
  stopping = false;
  #timer: NodeJS.Timeout | undefined;

  track(request: LiveRequest): void {
    if (request.place >= 0 || !request.holder) return;
    this.waiting.add(request);
    if (!this.#timer) this.#scheduleSweep(request);
  }

  forget(request: LiveRequest): void {
    this.waiting.delete(request);
    if (this.orphans.size === 0) return;
    this.orphans.get(request)?.leave();
    this.orphans.delete(request);
  }

  /** Asks a request to wind up, and makes the last generation that served its route wait for it. */
  orphan(request: LiveRequest, lastServedBy: Generation): void {
    if (this.orphans.has(request)) return;
    this.orphans.set(request, lastServedBy);
    lastServedBy.enter();
    request.askToStop();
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
    const period = Math.min(LONGEST_SWEEP_MS, limits.requestTimeoutMs / 8, limits.handlerTimeoutMs / 8);
    this.#timer = setTimeout(() => this.#sweep(), period).unref();
  }

  #sweep(): void {
    const now = performance.now();
    for (const request of this.waiting) {
      const { limits, incoming, res } = request;
      // From the first sweep that finds it, so that a request which is over sooner never reads the clock.
      const waited = now - (request.waitingSince ??= now);
      if (incoming?.arriving) {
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
