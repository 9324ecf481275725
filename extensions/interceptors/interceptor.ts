import type { RequestContext } from 'mortise/http';

/** The rest of a route, as an interceptor sees it. */
export interface HttpHandler {
  /** Runs the later interceptors and the handler, and resolves to the handler's value. */
  handle(): Promise<unknown>;
}

/**
 * Wraps a route's handler. It may replace the value, catch the error, or answer without calling `next`.
 *
 * @example
 * async intercept(next: HttpHandler): Promise<unknown> {
 *   return { data: await next.handle() };
 * }
 */
export interface HttpInterceptor {
  intercept(next: HttpHandler, ctx: RequestContext): unknown;
}
