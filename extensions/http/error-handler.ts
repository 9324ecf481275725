import { HttpError } from './http-error.js';
import type { RequestContext } from './route.js';

/**
 * Turns an error into the answer. This class is both the token and the default, so a replacement can extend it.
 *
 * @example providersPerApp: [{ token: HttpErrorHandler, useClass: MyErrorHandler }]
 */
export class HttpErrorHandler {
  /**
   * Answers as a handler does: through `ctx.res`, or by returning a value. The status is already the error's, or 500.
   * An unexpected error that ends as a 5xx is logged afterwards, whichever handler answered.
   */
  handleError(error: unknown, ctx: RequestContext): unknown {
    const problem =
      error instanceof HttpError ? error : new HttpError(500, undefined, { extensions: { requestId: ctx.requestId } });
    ctx.res.setHeader('content-type', 'application/problem+json; charset=utf-8').sendJson(problem, problem.status);
    return undefined;
  }
}
