import { setTimeout as sleep } from 'node:timers/promises';
import { Application, ExtensionGroup, type Generation, injectable } from 'mortise';
import type { Exchange, Listener } from './exchange.js';
import type { LiveRequest } from './live-request.js';
import type { HttpPipeline, Pipeline } from './pipeline.js';
import { Traffic } from './traffic.js';

/** The group of the server itself. Its one result takes the steps that come before routing. */
export const HTTP = new ExtensionGroup<HttpPipeline>('http');

const DRAIN_POLL_MS = 5;

export function pipelineOf(generation: Generation): Pipeline | undefined {
  return generation.results(HTTP)[0] as Pipeline | undefined;
}

/** Joins the listening sockets, which stay, to the live generation, which changes. */
@injectable()
export class Gateway {
  readonly listeners: Listener[] = [];
  #pipeline: Pipeline | undefined;
  #stopped: Promise<void> | undefined;

  constructor(
    private readonly app: Application,
    private readonly traffic: Traffic,
  ) {}

  get pipeline(): Pipeline {
    const { live } = this.app;
    // Once HttpModule is removed, requests that are still arriving end on the last generation that had it.
    if (this.#pipeline?.generation !== live) this.#pipeline = pipelineOf(live) ?? this.#pipeline;
    return this.#pipeline!;
  }

  get stopping(): boolean {
    return this.traffic.stopping;
  }

  readonly handle = (exchange: Exchange): void => this.pipeline.handle(exchange);

  /** Tells requests whose route `next` does not serve that they should wind up. */
  handOver(retiring: Generation, next: Pipeline): void {
    this.#pipeline = next;
    for (const request of this.traffic.waiting) {
      if (request.route && !next.dispatcher.serves(request.route)) this.traffic.orphan(request, retiring);
    }
  }

  /** At a generation's deadline, a request goes on under the last one to serve its route, or is cut. */
  evict(generation: Generation): void {
    for (const request of this.traffic.waiting) {
      const lastServedBy = this.traffic.orphans.get(request);
      if (request.holder !== generation && lastServedBy !== generation) continue;
      const heir = lastServedBy ?? this.#liveIfServing(request);
      if (heir && heir !== generation) (request.holder = heir).enter();
      else this.traffic.drop(request);
    }
  }

  /** Stops accepting, lets requests finish up to the deadline, and ends idle connections and open streams. */
  stop(streamGraceMs: number): Promise<void> {
    return (this.#stopped ??= this.#stop(streamGraceMs));
  }

  #liveIfServing({ route }: LiveRequest): Generation | undefined {
    const { dispatcher, generation } = this.pipeline;
    return !route || dispatcher.serves(route) ? generation : undefined;
  }

  async #stop(streamGraceMs: number): Promise<void> {
    const { waiting } = this.traffic;
    const startedAt = performance.now();
    let connected = this.listeners.length > 0;
    const closed = Promise.all(this.listeners.map((listener) => listener.close())).then(() => (connected = false));
    this.traffic.stopping = true;
    for (const request of waiting) request.askToStop();

    while ((connected || waiting.size > 0) && performance.now() - startedAt < this.app.drainTimeoutMs) {
      await sleep(DRAIN_POLL_MS);
      if (performance.now() - startedAt < streamGraceMs) continue;
      for (const { res, exchange } of waiting) {
        if (res.state === 'streaming' && !res.headers['content-length']) exchange.cut();
      }
    }
    for (const request of waiting) this.traffic.drop(request);
    for (const listener of this.listeners) listener.destroy();
    await closed;
  }
}
