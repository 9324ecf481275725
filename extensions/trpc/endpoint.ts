import { type AnyTRPCRouter, getTRPCErrorFromUnknown, initTRPC, type TRPCError } from '@trpc/server';
import { resolveResponse } from '@trpc/server/http';
import { HttpError, type RequestContext, Status } from 'mortise/http';
import { type Logger, logSafely } from 'mortise/logger';
import type { Route } from 'mortise/routing';
import { bindProcedure } from './bind.js';
import { formatError, shouldLog, unwrapStreamFailure } from './errors.js';
import { readWithinLimits } from './limits.js';
import type { TrpcSettings } from './options.js';
import type { TrpcContext } from './procedure.js';
import { superviseStream } from './streamed-response.js';
import type { Streams } from './streams.js';
import type { ServedProcedure } from './tree.js';

/** The only headers that tRPC reads. Procedures get the rest from `ctx.request`. */
const PROTOCOL_HEADERS = ['accept', 'content-type', 'last-event-id', 'trpc-accept'];

/** Answers one route's requests in tRPC's protocol. It uses only `RequestContext`, so any transport will do. */
export class Endpoint {
  readonly #router: AnyTRPCRouter;
  readonly #subscriptionPaths: ReadonlySet<string>;
  readonly #subscriptions = new Set<AbortController>();
  #isRetired = false;

  constructor(
    route: Route,
    served: readonly ServedProcedure[],
    streams: Streams,
    private readonly settings: TrpcSettings,
    private readonly logger: Logger | undefined,
  ) {
    const { transformer } = settings;
    const trpc = initTRPC.context<TrpcContext>().create({ isDev: false, errorFormatter: formatError, transformer });
    this.#router = trpc.router(Object.fromEntries(served.map((one) => [one.path, bindProcedure(one, route, streams)])));
    this.#subscriptionPaths = new Set(
      served.filter(({ procedure }) => procedure._def.type === 'subscription').map(({ path }) => path),
    );
  }

  async answer(request: RequestContext): Promise<Response> {
    const { maxBatchSize } = this.settings;
    if (pathOf(request).split(',').length > maxBatchSize) {
      throw new HttpError(Status.BAD_REQUEST, `The batch has more than ${maxBatchSize} calls (limit: maxBatchSize).`);
    }
    return this.#resolve(request, await readWithinLimits(request), null);
  }

  /** Fails every call of a request, in the form that its client asked for. */
  refuse(request: RequestContext, error: unknown): Promise<Response> {
    if (error instanceof HttpError) {
      for (const [name, value] of Object.entries(error.headers)) request.res.setHeader(name, value);
    }
    return this.#resolve(request, undefined, getTRPCErrorFromUnknown(error));
  }

  /** Drops the subscriptions. Their clients reconnect, and so meet the next generation's routers and guards. */
  retire(): void {
    this.#isRetired = true;
    for (const subscription of this.#subscriptions) subscription.abort();
  }

  async #resolve(request: RequestContext, body: Buffer | undefined, error: TRPCError | null): Promise<Response> {
    const headers = new Headers();
    for (const name of PROTOCOL_HEADERS) {
      const value = request.headers[name];
      if (value !== undefined) headers.set(name, String(value));
    }
    const url = new URL('http://localhost');
    url.search = request.url.slice(request.rawPath.length);
    const logged = new Set<TRPCError>();
    const { allowMethodOverride, heartbeatMs } = this.settings;
    const dropSignal = this.#subscriptionPaths.has(pathOf(request)) ? this.#trackSubscription(request) : undefined;
    const response = await resolveResponse({
      allowMethodOverride,
      router: this.#router,
      req: new Request(url, { method: request.method, headers, body, signal: dropSignal ?? request.signal }),
      path: encodeURIComponent(pathOf(request)),
      error,
      createContext: () => Promise.resolve({ request }),
      onError: ({ error: reported, path = pathOf(request) }) => {
        const failure = unwrapStreamFailure(reported);
        if (logged.has(failure) || !shouldLog(failure)) return;
        logged.add(failure);
        const message = `The tRPC call ${path} failed (request ${request.requestId}).`;
        // An AbortError after the signal has fired is the expected way to stop, and not a failure.
        const isStopped = failure.cause?.name === 'AbortError' && (request.signal.aborted || this.#isRetired);
        logSafely(this.logger, isStopped ? 'debug' : 'error', message, failure.cause ?? failure);
      },
    });
    return superviseStream(response, heartbeatMs, dropSignal);
  }

  /** Gives a signal that aborts when the response ends or the endpoint retires. */
  #trackSubscription(request: RequestContext): AbortSignal {
    const subscription = new AbortController();
    if (this.#isRetired) subscription.abort();
    this.#subscriptions.add(subscription);
    request.onEnd(() => {
      this.#subscriptions.delete(subscription);
      subscription.abort();
    });
    return subscription.signal;
  }
}

function pathOf(request: RequestContext): string {
  return String(request.pathParams.procedures);
}
