import { type Generation, isThenable, MortiseError, type ScopePlan } from 'mortise';
import { type Logger, logSafely } from 'mortise/logger';
import { accessLogStep } from './access-log.js';
import { defaultErrorHandler, ErrorResponder } from './error-responder.js';
import type { Exchange } from './exchange.js';
import type { Dispatcher, HttpPipeline } from './group.js';
import { HttpError } from './http-error.js';
import type { InFlightRequests } from './in-flight.js';
import type { HttpSettings } from './options.js';
import { type Trust, trustFrom } from './proxies.js';
import type { Handler, RequestContext, Step } from './route.js';
import { type RequestHost, ServerRequest } from './server-request.js';

/** Takes one generation's requests through the steps before routing to the router, and sends what comes back. */
export class Pipeline implements HttpPipeline, RequestHost {
  readonly steps: Step[] = [];
  readonly trust: Trust;
  readonly errors = new ErrorResponder((ctx) => this.dispatcher.errorHandler(ctx));
  dispatcher: Dispatcher = {
    dispatch: () => {
      throw new HttpError(404);
    },
    errorHandler: () => defaultErrorHandler,
    serves: () => false,
  };
  stopDelayMs = 0;
  /** Set once a later generation is live. It sees each request that only then gets from a slow step to the router. */
  beforeLateDispatch: ((request: ServerRequest) => void) | undefined;
  /** True once this generation has stopped waiting for its requests, and disposes the providers that were replaced. */
  isDisposed = false;
  #handler: Handler | undefined;

  constructor(
    readonly settings: HttpSettings,
    readonly generation: Generation,
    readonly inFlight: InFlightRequests,
    /** Makes a plan that reaches every `App` and `Mod` provider, for comparing with another generation's. */
    readonly planAllProviders: () => ScopePlan,
  ) {
    this.trust = trustFrom(settings.trustProxy);
    if (settings.accessLog) this.steps.push(accessLogStep((line) => logSafely(this.errors.logger, 'info', line)));
  }

  addStep(step: Step, options?: { readonly outermost?: boolean }): void {
    if (this.#handler) {
      const problem = `The step '${step.name}' came after the server was compiled.`;
      throw new MortiseError('LATE_STEP', `${problem} Add it in \`init\`.`);
    }
    if (options?.outermost) this.steps.unshift(step);
    else this.steps.push(step);
  }

  onError(listener: (error: unknown, ctx: RequestContext) => void): void {
    this.errors.listeners.push(listener);
  }

  delayStop(ms: number): void {
    if (ms > this.stopDelayMs) this.stopDelayMs = ms;
  }

  setDispatcher(dispatcher: Dispatcher): void {
    this.dispatcher = dispatcher;
  }

  compile(logger: Logger | undefined): void {
    this.errors.logger = logger;
    const { dispatch } = this.dispatcher;
    const afterSteps: Handler = (ctx) => {
      const request = ctx as ServerRequest;
      request.step = undefined;
      // A step outlasted a time limit. The server gives the answer, so no handler may start.
      if (request.hasTimedOut || request.res.isAbandoned) return new Promise<void>((end) => request.onEnd(end));
      this.beforeLateDispatch?.(request);
      return dispatch(request);
    };
    this.#handler = this.steps.length === 0 ? dispatch : this.steps.reduceRight(prependStep, afterSteps);
  }

  /** Serves one request. `body` is given if a host server, such as Express, has parsed it already. */
  handle(exchange: Exchange, body?: unknown): void {
    const request = new ServerRequest(exchange, this);
    request.body = body;
    try {
      const answer = this.#handler!(request);
      if (isThenable(answer)) return this.#answerLater(request, answer);
      request.res.finish(answer);
    } catch (error) {
      this.errors.answer(request, error);
    }
    request.release();
  }

  #answerLater(request: ServerRequest, answer: PromiseLike<unknown>): void {
    request.isHandlerPending = true;
    this.inFlight.add(request);
    const fail = (error: unknown): void => {
      request.isHandlerPending = false;
      this.errors.answer(request, error);
      request.release();
    };
    void Promise.resolve(answer).then((value) => {
      request.isHandlerPending = false;
      try {
        // After a time-out the answer is the error handler's, and the route's serializer is gone.
        if (request.hasTimedOut) request.res.discard(value);
        else request.res.finish(value);
      } catch (error) {
        return fail(error);
      }
      request.release();
    }, fail);
  }
}

/** Chains a step as `chainSteps` does, and records on the request which step it has reached. */
function prependStep(next: Handler, step: Step): Handler {
  return (ctx) => {
    (ctx as ServerRequest).step = step;
    return step.run(ctx, next);
  };
}
