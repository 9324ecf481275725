import type { Handler, RequestContext } from 'mortise/http';
import type { HttpHandler, HttpInterceptor } from './interceptor.js';

/** Runs interceptors from the first, which is the outermost, down to the handler. */
export function intercept(chain: readonly HttpInterceptor[], ctx: RequestContext, handler: Handler): unknown {
  return new Rest(chain, 0, ctx, handler).run();
}

class Rest implements HttpHandler {
  constructor(
    private readonly chain: readonly HttpInterceptor[],
    private readonly position: number,
    private readonly ctx: RequestContext,
    private readonly handler: Handler,
  ) {}

  run(): unknown {
    const { chain, position, ctx, handler } = this;
    if (position === chain.length) return handler(ctx);
    return chain[position]!.intercept(new Rest(chain, position + 1, ctx, handler), ctx);
  }

  handle(): Promise<unknown> {
    let answer: unknown;
    try {
      answer = this.run();
      if (!(answer instanceof Promise)) return Promise.resolve(answer);
    } catch (error) {
      answer = Promise.reject(error);
    }
    // An interceptor may answer without waiting, as a timeout does. The handler's providers must outlast it, and its
    // failure must not go unhandled.
    this.ctx.waitUntil((answer as Promise<unknown>).catch(ignore));
    return answer as Promise<unknown>;
  }
}

function ignore(): void {}
