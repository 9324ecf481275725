import { setTimeout as sleep } from 'node:timers/promises';
import { Application, type Generation, injectable } from 'mortise';
import type { Exchange } from './exchange.js';
import { HTTP } from './group.js';
import { problemWithHead } from './head-checks.js';
import { HttpError } from './http-error.js';
import { InFlightRequests } from './in-flight.js';
import type { ListeningSocket } from './listening-socket.js';
import type { Pipeline } from './pipeline.js';
import { sendProblem } from './send-problem.js';
import type { ServerRequest } from './server-request.js';

const DRAIN_POLL_MS = 5;

export function pipelineOf(generation: Generation): Pipeline | undefined {
  return generation.results(HTTP)[0] as Pipeline | undefined;
}

/** Connects the listening sockets, which last as long as the server, to whichever generation is live. */
@injectable()
export class Gateway {
  readonly sockets: ListeningSocket[] = [];
  #pipeline: Pipeline | undefined;
  #stopped: Promise<void> | undefined;

  constructor(
    private readonly app: Application,
    private readonly inFlight: InFlightRequests,
  ) {}

  get pipeline(): Pipeline {
    const { live } = this.app;
    // Once HttpModule is removed, requests that are still arriving end on the last generation that had it.
    if (this.#pipeline?.generation !== live) this.#pipeline = pipelineOf(live) ?? this.#pipeline;
    return this.#pipeline!;
  }

  get stopping(): boolean {
    return this.inFlight.stopping;
  }

  readonly handle = (exchange: Exchange): void => {
    const problem = problemWithHead(exchange.headers);
    if (problem) sendProblem(exchange, problem, { connection: 'close' });
    else this.pipeline.handle(exchange);
  };

  /** Switches to `next` after a live change, and tells the requests that it would not serve to stop. */
  handOver(retiring: Pipeline, next: Pipeline): void {
    this.#pipeline = next;
    for (const socket of this.sockets) socket.update(next.settings);
    retiring.beforeLateDispatch = (request) => this.#checkLateDispatch(request, retiring);
    for (const request of this.inFlight.requests) {
      if (!serves(next, request)) this.inFlight.drain(request, retiring.generation);
    }

    // Which providers a step or an error handler uses is unknown, so its request is told to stop if any was replaced.
    // It is not cut, because the change may have nothing to do with it.
    const routeless = [...this.inFlight.requests].filter(isAnsweredWithoutRoute);
    if (routeless.length === 0 || retiring.planAllProviders().isCoveredBy(next.planAllProviders())) return;
    for (const request of routeless) request.askToStop();
  }

  /**
   * Deals with the requests that are unfinished at a generation's drain deadline. Those that a later generation serves
   * move to it. The rest are given up, and this resolves when their providers have been disposed.
   */
  endDraining(pipeline: Pipeline): Promise<unknown> | undefined {
    const { generation } = pipeline;
    pipeline.isDisposed = true;
    const disposals: (Promise<void> | undefined)[] = [];
    for (const request of this.inFlight.requests) {
      const drainingIn = this.inFlight.draining.get(request);
      if (request.countedBy !== generation && drainingIn !== generation) continue;
      const successor = drainingIn ?? (serves(this.pipeline, request) ? this.pipeline.generation : generation);
      if (successor === generation) disposals.push(request.giveUp());
      else request.moveTo(successor);
    }
    return disposals.length > 0 ? Promise.all(disposals) : undefined;
  }

  /** Stops accepting, lets requests finish up to the deadline, and ends idle connections and open streams. */
  stop(streamGraceMs: number): Promise<void> {
    return (this.#stopped ??= this.#stop(streamGraceMs));
  }

  /** The request had no route when the change was made, so `handOver` could not judge it. */
  #checkLateDispatch(request: ServerRequest, retired: Pipeline): void {
    const route = retired.dispatcher.match?.(request.method, request.rawPath);
    if (!route || this.pipeline.dispatcher.serves(route)) return;
    if (retired.isDisposed) throw new HttpError(503, 'The route changed while this request was waiting. Try again.');
    this.inFlight.drain(request, retired.generation);
  }

  async #stop(streamGraceMs: number): Promise<void> {
    const { requests } = this.inFlight;
    const startedAt = performance.now();
    let connected = this.sockets.length > 0;
    const closed = Promise.all(this.sockets.map(({ listener }) => listener.close())).then(() => (connected = false));
    this.inFlight.stopping = true;
    for (const request of requests) request.askToStop();

    while ((connected || requests.size > 0) && performance.now() - startedAt < this.app.drainTimeoutMs) {
      await sleep(DRAIN_POLL_MS);
      if (performance.now() - startedAt < streamGraceMs) continue;
      for (const { res, exchange } of requests) {
        if (res.state === 'streaming' && !res.headers['content-length']) exchange.cut();
      }
    }
    // `endDraining` waits for the disposals that this starts.
    for (const request of requests) void request.giveUp();
    for (const { listener } of this.sockets) listener.destroy();
    await closed;
  }
}

/** Whether a pipeline still has the route, or the step before routing, that is handling an earlier request. */
function serves({ dispatcher, steps }: Pipeline, { route, step }: ServerRequest): boolean {
  if (route) return dispatcher.serves(route);
  return !step || steps.some(({ name }) => name === step.name);
}

/** False for a request that is only passing through a step. The route that it reaches decides for that one. */
function isAnsweredWithoutRoute({ route, res, hasStopSignal }: ServerRequest): boolean {
  return !route && (res.sent || hasStopSignal);
}
