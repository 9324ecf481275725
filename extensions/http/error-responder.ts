import { andThen, isThenable, type MaybePromise } from 'mortise';
import { type Logger, logSafely } from 'mortise/logger';
import { describeRequest } from './access-log.js';
import { HttpErrorHandler } from './error-handler.js';
import { HttpError } from './http-error.js';
import type { RequestContext } from './route.js';
import type { RequestErrors, ServerRequest } from './server-request.js';

export const defaultErrorHandler = new HttpErrorHandler();

/** Answers and logs the errors of one generation's requests. None of its methods throws. */
export class ErrorResponder implements RequestErrors {
  readonly listeners: ((error: unknown, ctx: RequestContext) => void)[] = [];
  logger: Logger | undefined;

  constructor(private readonly errorHandlerOf: (ctx: RequestContext) => MaybePromise<HttpErrorHandler>) {}

  answer(request: ServerRequest, error: unknown): void {
    const { res } = request;
    this.#notifyListeners(request, error);
    if (res.sent || res.isAbandoned) return this.#handleLateError(request, error);

    const logIfUnexpected = (): void => {
      const isExpected = error instanceof HttpError && error.cause === undefined;
      if (res.status >= 500 && !isExpected) this.log(request, error);
    };
    const useDefaultHandler = (failure: unknown): void => {
      if (failure !== error) this.log(request, failure);
      if (!res.sent) {
        res.reset(500);
        defaultErrorHandler.handleError(failure === error && isSerialisable(error) ? error : undefined, request);
      }
      logIfUnexpected();
    };
    try {
      res.reset(error instanceof HttpError ? error.status : 500);
      if (error instanceof HttpError) {
        for (const [name, value] of Object.entries(error.headers)) res.setHeader(name, value);
      }
      const handled = andThen(this.errorHandlerOf(request), (handler) =>
        andThen(handler.handleError(error, request), (answer) => res.finish(answer)),
      );
      if (isThenable(handled)) request.waitUntil(handled.then(logIfUnexpected, useDefaultHandler));
      else logIfUnexpected();
    } catch (failure) {
      useDefaultHandler(failure);
    }
  }

  answerTimeout(request: ServerRequest, error: HttpError): void {
    if (request.hasTimedOut) {
      // The error handler was given this time-out on an earlier call, and it hangs too.
      request.res.reset(error.status);
      return void defaultErrorHandler.handleError(error, request);
    }
    request.markTimedOut();
    this.log(request, error);
    this.answer(request, error);
    // This waits for the answer, because the error handler still needs the response and the signal.
    request.onEnd(() => {
      request.res.isAbandoned = true;
      request.abort(error);
    });
  }

  log(request: ServerRequest, error: unknown): void {
    this.#notifyListeners(request, error);
    // An AbortError after the signal was aborted only means that the work stopped when it was told to.
    const wasCancelled = error instanceof Error && error.name === 'AbortError' && request.signal.aborted;
    logSafely(this.logger, wasCancelled ? 'debug' : 'error', describeRequest(request, 'failed'), error);
  }

  /** Handles an error that came after the answer began, when the client can't be told of it. */
  #handleLateError(request: ServerRequest, error: unknown): void {
    const { res, exchange } = request;
    if (!(error instanceof HttpError && error.status < 500)) this.log(request, error);
    if (res.state !== 'open' || res.isAbandoned) return;
    // The handler began the response through `ctx.raw` and then failed, so nothing else would end it.
    exchange.cut();
    res.markEnded();
  }

  #notifyListeners(request: ServerRequest, error: unknown): void {
    for (const listener of this.listeners) {
      try {
        listener(error, request);
      } catch (failure) {
        logSafely(this.logger, 'error', describeRequest(request, 'failed'), failure);
      }
    }
  }
}

function isSerialisable(value: unknown): boolean {
  try {
    JSON.stringify(value);
    return true;
  } catch {
    return false;
  }
}
