import { EventEmitter, once } from 'node:events';
import { injectable, type OnDispose, type OnInit } from 'mortise';

const INTERVAL_MS = 1000;
const KEPT = 60;

export interface Sample {
  /** Milliseconds since 1970. As an event's id, it still means something after a restart. */
  readonly at: number;
  readonly cpuPercent: number;
  readonly memoryMb: number;
  readonly heapMb: number;
}

/** Measures this process every second, and remembers the last minute for clients that come back. */
@injectable()
export class Sampler implements OnInit, OnDispose {
  readonly #history: Sample[] = [];
  readonly #events = new EventEmitter().setMaxListeners(0);
  #previous = { time: performance.now(), cpu: process.cpuUsage() };
  #timer: NodeJS.Timeout | undefined;

  onInit(): void {
    this.#timer = setInterval(() => this.sample(), INTERVAL_MS);
  }

  onDispose(): void {
    clearInterval(this.#timer);
  }

  sample(): Sample {
    const { user, system } = process.cpuUsage(this.#previous.cpu);
    const elapsedMs = performance.now() - this.#previous.time;
    this.#previous = { time: performance.now(), cpu: process.cpuUsage() };
    const { rss, heapUsed } = process.memoryUsage();
    const sample = {
      // Ids must rise even if the clock is set back.
      at: Math.max(Date.now(), (this.#history.at(-1)?.at ?? 0) + 1),
      cpuPercent: Math.round((user + system) / elapsedMs) / 10,
      memoryMb: Math.round(rss / 1e5) / 10,
      heapMb: Math.round(heapUsed / 1e5) / 10,
    };
    if (this.#history.push(sample) > KEPT) this.#history.shift();
    this.#events.emit('sample');
    return sample;
  }

  /** Every sample later than `at`, then each new one. All readers share the history, so a slow one costs no memory. */
  async *after(at: number, signal: AbortSignal): AsyncIterable<Sample> {
    for (;;) {
      const next = this.#history.find((sample) => sample.at > at);
      if (next) {
        at = next.at;
        yield next;
      } else {
        await once(this.#events, 'sample', { signal });
      }
    }
  }
}
