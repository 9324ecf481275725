import { ExtensionGroup, type MaybePromise } from 'mortise';
import type { HttpErrorHandler } from './error-handler.js';
import type { HttpSettings } from './options.js';
import type { Handler, RequestContext, Route, Step } from './route.js';

/** What a router gives the server. */
export interface Dispatcher {
  readonly dispatch: Handler;
  errorHandler(ctx: RequestContext): MaybePromise<HttpErrorHandler>;
  /**
   * Whether a route of an earlier generation is still served, with the same guards and providers. If it is not, its
   * requests are told to stop, and are cut at the drain deadline.
   */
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
  /** Reports each error that is answered or logged, time-outs and broken streams too. One error may come twice. */
  onError(listener: (error: unknown, ctx: RequestContext) => void): void;
  /** Keeps the server serving for this long after closing begins. The longest delay counts, and draining follows it. */
  delayStop(ms: number): void;
  /** Sets what requests go to after the steps. Routing does this. */
  setDispatcher(dispatcher: Dispatcher): void;
}

/** The group of the server itself. Its one result takes the steps that come before routing. */
export const HTTP = new ExtensionGroup<HttpPipeline>('http');
