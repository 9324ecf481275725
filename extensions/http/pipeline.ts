import { andThen, type Generation, isThenable, type MaybePromise, MortiseError } from 'mortise';
import { type Logger, logSafely } from 'mortise/logger';
import { accessLogStep, describeRequest } from './access-log.js';
import { HttpErrorHandler } from './error-handler.js';
import type { Exchange } from './exchange.js';
import { HttpError } from './http-error.js';
import { LiveRequest } from './live-request.js';
import type { HttpSettings } from './options.js';
import { type Trust, trustFrom } from './proxies.js';
import type { Handler, RequestContext, Route, Step } from './route.js';
import { chainSteps } from './step.js';
import type { Traffic } from './traffic.js';

/** What a router gives the server. */
export interface Dispatcher {
  readonly dispatch: Handler;
  errorHandler(ctx: RequestContext): MaybePromise<HttpErrorHandler>;
  /** Whether a route of an earlier generation is still served. */
  serves(route: Route): boolean;
  /** The route that would answer. Without this, `HttpServer.handle` passes no request on. */
  match?(method: string, rawPath: string): Route | undefined;
}

/** One generation's way from the transport to the router. It is the result of the group `HTTP`. */
export interface HttpPipeline {
  readonly settings: HttpSettings;
  /** The steps before routing, in the order that they run. */
  readonly steps: readonly Step[];
  /**
   * Adds a step before routing, which sees unmatched requests too. Steps run in the order of their groups, except that
   * an `outermost` one goes ahead of all those added so far.
   */
  addStep(step: Step, options?: { readonly outermost?: boolean }): void;
  /** Tells of each error that is answered or logged, time-outs and broken streams too. One error may come twice. */
  onError(listener: (error: unknown, ctx: RequestContext) => void): void;
  /** Keeps the server serving for this long after closing begins. The longest delay counts, and draining follows it. */
  delayStop(ms: number): void;
  /** Sets what requests go to after the steps. Routing does this. */
  setDispatcher(dispatcher: Dispatcher): void;
}

const lastResort = new HttpErrorHandler();

export class Pipeline implements HttpPipeline {
  readonly steps: Step[] = [];
  readonly trust: Trust;
  dispatcher: Dispatcher = {
    dispatch: () => {
      throw new HttpError(404);
    },
    errorHandler: () => lastResort,
    serves: () => false,
  };
  stopDelayMs = 0;
  readonly #overdue = new WeakSet<LiveRequest>();
  readonly #errorListeners: ((error: unknown, ctx: RequestContext) => void)[] = [];
  #handler: Handler | undefined;
  #logger: Logger | undefined;

  constructor(
    readonly settings: HttpSettings,
    readonly generation: Generation,
    readonly traffic: Traffic,
  ) {
    this.trust = trustFrom(settings.trustProxy);
    if (settings.accessLog) this.steps.push(accessLogStep((line) => logSafely(this.#logger, 'info', line)));
  }

  addStep(step: Step, options?: { readonly outermost?: boolean }): void {
    if (!this.#handler) return void (options?.outermost ? this.steps.unshift(step) : this.steps.push(step));
    throw new MortiseError(
      'LATE_STEP',
      `The step '${step.name}' came after the server was compiled. Add it in \`init\`.`,
    );
  }

  onError(listener: (error: unknown, ctx: RequestContext) => void): void {
    this.#errorListeners.push(listener);
  }

  delayStop(ms: number): void {
    if (ms > this.stopDelayMs) this.stopDelayMs = ms;
  }

  setDispatcher(dispatcher: Dispatcher): void {
    this.dispatcher = dispatcher;
  }

  compile(logger: Logger | undefined): void {
    this.#logger = logger;
    this.#handler = chainSteps(this.steps, this.dispatcher.dispatch);
  }

  /** `body` is what a host server has parsed already. */
  handle(exchange: Exchange, body?: unknown): void {
    const request = new LiveRequest(exchange, this);
    request.body = body;
    try {
      const answer = this.#handler!(request);
      if (isThenable(answer)) return this.#answerLater(request, answer);
      request.res.finish(answer);
    } catch (error) {
      this.answerError(request, error);
    }
    request.release();
  }

  /** Never throws: if the error handler fails too, the default one answers. */
  answerError(request: LiveRequest, error: unknown): void {
    const { res, exchange } = request;
    this.#announce(request, error);
    if (res.sent || res.overruled) {
      if (!(error instanceof HttpError && error.status < 500)) this.logFailure(request, error);
      if (res.state !== 'open' || res.overruled) return;
      // The response was begun through the transport's own object, and nobody is left to end it.
      exchange.cut();
      return res.markEnded();
    }

    const conclude = (): void => {
      const expected = error instanceof HttpError && error.cause === undefined;
      if (res.status >= 500 && !expected) this.logFailure(request, error);
    };
    const fallBack = (failure: unknown): void => {
      if (failure !== error) this.logFailure(request, failure);
      if (!res.sent) {
        res.reset(500);
        lastResort.handleError(failure === error && isSerialisable(error) ? error : undefined, request);
      }
      conclude();
    };
    try {
      res.reset(error instanceof HttpError ? error.status : 500);
      if (error instanceof HttpError)
        for (const [name, value] of Object.entries(error.headers)) res.setHeader(name, value);
      const handled = andThen(this.dispatcher.errorHandler(request), (handler) =>
        andThen(handler.handleError(error, request), (answer) => res.finish(answer)),
      );
      if (isThenable(handled)) request.waitUntil(handled.then(conclude, fallBack));
      else conclude();
    } catch (failure) {
      fallBack(failure);
    }
  }

  /** Answers in the stead of a handler that is taking too long. */
  overrule(request: LiveRequest, error: HttpError): void {
    if (this.#overdue.has(request)) {
      // The error handler has had its turn, and is stuck too.
      request.res.reset(error.status);
      return void lastResort.handleError(error, request);
    }
    this.#overdue.add(request);
    this.logFailure(request, error);
    this.answerError(request, error);
    const silenceHandler = (): void => {
      request.res.overruled = true;
      request.abort(error);
    };
    request.onEnd(silenceHandler);
  }

  logFailure(request: LiveRequest, error: unknown): void {
    this.#announce(request, error);
    // Work that stopped because the client left did as it should.
    const stopped = error instanceof Error && error.name === 'AbortError' && request.signal.aborted;
    logSafely(this.#logger, stopped ? 'debug' : 'error', describeRequest(request, 'failed'), error);
  }

  #announce(request: LiveRequest, error: unknown): void {
    for (const listener of this.#errorListeners) {
      try {
        listener(error, request);
      } catch (failure) {
        logSafely(this.#logger, 'error', describeRequest(request, 'failed'), failure);
      }
    }
  }

  #answerLater(request: LiveRequest, answer: PromiseLike<unknown>): void {
    this.traffic.track(request);
    const fail = (error: unknown): void => {
      this.answerError(request, error);
      request.release();
    };
    void Promise.resolve(answer).then((value) => {
      try {
        request.res.finish(value);
      } catch (error) {
        return fail(error);
      }
      request.release();
    }, fail);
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
