import { isThenable } from 'mortise';
import type { Handler, HttpHandler, HttpInterceptor, RequestContext } from 'mortise/http';

/** Runs interceptors from the first, which is the outermost, down to the handler. */
export function intercept(chain: readonly HttpInterceptor[], ctx: RequestContext, handler: Handler): unknown {
  return new Rest(chain, 0, ctx, handler).runAround();
}

class Rest implements HttpHandler {
  /** What `handle` last gave for an answer that was ready at once, and that answer. */
  #promise: Promise<unknown> | undefined;
  #ready: unknown;

  constructor(
    private readonly chain: readonly HttpInterceptor[],
    private readonly position: number,
    private readonly ctx: RequestContext,
    private readonly handler: Handler,
  ) {}

  /** Runs the interceptor that this is the rest of. If it only passes a ready answer on, nothing has to wait. */
  runAround(): unknown {
    const answer = this.chain[this.position]!.intercept(this, this.ctx);
    return answer !== undefined && answer === this.#promise ? this.#ready : answer;
  }

  handle(): Promise<unknown> {
    const { chain, position, ctx, handler } = this;
    let answer: unknown;
    try {
      answer = position + 1 < chain.length ? new Rest(chain, position + 1, ctx, handler).runAround() : handler(ctx);
      if (!isThenable(answer)) return (this.#promise = Promise.resolve((this.#ready = answer)));
    } catch (error) {
      answer = Promise.reject(error);
    }
    // An interceptor may answer without waiting, as a timeout does. The handler's providers must outlast it, and its
    // failure must not go unhandled.
    const pending = Promise.resolve(answer);
    ctx.waitUntil(pending.catch(ignore));
    return pending;
  }
}

function ignore(): void {}
