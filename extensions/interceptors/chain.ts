import { isThenable } from 'mortise';
import type { Handler, HttpHandler, HttpInterceptor, RequestContext } from 'mortise/http';

/** Runs interceptors from the first, which is the outermost, down to the handler. */
export function intercept(chain: readonly HttpInterceptor[], ctx: RequestContext, handler: Handler): unknown {
  return new NextHandler(chain, 0, ctx, handler).runInterceptor();
}

/** What the interceptor at `position` gets as `next`: the later interceptors, and then the handler. */
class NextHandler implements HttpHandler {
  /** If the rest of the chain answered synchronously: the promise that `handle` returned, and its value. */
  #resolvedPromise: Promise<unknown> | undefined;
  #resolvedValue: unknown;

  constructor(
    private readonly chain: readonly HttpInterceptor[],
    private readonly position: number,
    private readonly ctx: RequestContext,
    private readonly handler: Handler,
  ) {}

  /**
   * Runs one interceptor, passing it the rest of the chain as `next`. If it returns the resolved promise that `handle`
   * gave it, the value is returned in its place, so that the request does not wait.
   */
  runInterceptor(): unknown {
    const answer = this.chain[this.position]!.intercept(this, this.ctx);
    return answer !== undefined && answer === this.#resolvedPromise ? this.#resolvedValue : answer;
  }

  handle(): Promise<unknown> {
    const { chain, position, ctx, handler } = this;
    let answer: unknown;
    try {
      answer =
        position + 1 < chain.length
          ? new NextHandler(chain, position + 1, ctx, handler).runInterceptor()
          : handler(ctx);
      if (!isThenable(answer)) return (this.#resolvedPromise = Promise.resolve((this.#resolvedValue = answer)));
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
