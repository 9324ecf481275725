import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RequestContext } from 'mortise/http';
import type { SseSettings } from './options.js';
import { frame } from './server-event.js';
import { type Source, sourceOf } from './source.js';

const COMMENT = ':\n\n';
/** How long the request's providers stay open for an iterator that is slow to close. */
const CLEAN_UP_MS = 1000;
/** A source that never waits, with a client that keeps up, would otherwise hold the event loop for ever. */
const EVENTS_PER_TURN = 64;

/** The text of a stream of events. It asks its source for an event only when the last one has been taken. */
export class EventStream extends Readable {
  readonly #source: Source;
  #pulling = false;
  #pulled = 0;
  #over = false;
  #opening: NodeJS.Timeout | undefined;
  #heartbeat: NodeJS.Timeout | undefined;
  #onOpen: (() => void) | undefined;
  #onLateFailure: ((error: unknown) => void) | undefined;

  constructor(
    events: AsyncIterable<unknown>,
    private readonly request: RequestContext,
    private readonly settings: SseSettings,
    private readonly prepare: (value: unknown) => unknown = (value) => value,
  ) {
    super({ highWaterMark: 0 });
    this.#source = sourceOf(events);
  }

  /** Resolves when the head should go out, and rejects if the source fails before that. */
  open(): Promise<this> {
    const { request, settings } = this;
    return new Promise((resolve, reject) => {
      this.#onOpen = () => resolve(this);
      this.on('error', reject);
      this.#opening = setTimeout(() => this.#send(COMMENT), settings.openAfterMs);
      if (settings.heartbeatMs > 0) this.#heartbeat = setInterval(() => this.#beat(), settings.heartbeatMs);

      const stop = (): void => this.#stop();
      for (const signal of [request.signal, request.stopSignal]) {
        if (signal.aborted) stop();
        else signal.addEventListener('abort', stop, { once: true });
      }
      request.onEnd(stop);
      this.read(0);
    });
  }

  override _read(): void {
    if (this.#over || this.#pulling) return;
    this.#pulling = true;
    void this.#pull();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#closeSource();
    done(error);
  }

  async #pull(): Promise<void> {
    try {
      if (++this.#pulled % EVENTS_PER_TURN === 0) await nextTurn();
      if (this.#over) return;
      const result = await this.#source.next();
      if (this.#over) return;
      this.#pulling = false;
      if (result.done) this.#finish();
      this.#send(result.done ? null : frame(this.prepare(result.value), this.request.res));
    } catch (error) {
      // The answer is over, so this can only be logged.
      if (this.#over) return this.#onLateFailure?.(error);
      // If `#pulling` is still set, the source threw and so has closed itself. Otherwise `frame` threw.
      if (this.#pulling) this.#finish();
      this.destroy((error || new Error('The source of events failed and gave no reason.')) as Error);
    }
  }

  #send(text: string | null): void {
    clearTimeout(this.#opening);
    if (!this.#over) this.#heartbeat?.refresh();
    this.push(text);
    this.#onOpen?.();
    this.#onOpen = undefined;
  }

  #beat(): void {
    // Comments must not pile up for a client that is not reading.
    if (this.readableFlowing && this.readableLength === 0) this.push(COMMENT);
  }

  /** Ends the response in good order, so that the client reconnects. */
  #stop(): void {
    if (this.#over) return;
    this.#closeSource();
    this.#send(null);
  }

  #finish(): void {
    this.#over = true;
    clearTimeout(this.#opening);
    clearInterval(this.#heartbeat);
  }

  #closeSource(): void {
    if (this.#over) return;
    this.#finish();
    // The iterator's `return` cannot interrupt a generator that is in an `await`, but the request's signal can.
    this.request.abort();
    // A pending `next` may never settle, so it is not awaited. An error in a generator's `finally` rejects it, though,
    // so `#pull` reports that here.
    const failures: unknown[] = [];
    this.#onLateFailure = (error) => failures.push(error);
    const closed = this.#source.close().catch(this.#onLateFailure);
    this.request.waitUntil(cleanUp(closed, failures));
  }
}

/** Waits a while for a source to close, and rejects if it failed with more than the abort itself. */
async function cleanUp(closed: Promise<unknown>, failures: readonly unknown[]): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([closed, new Promise((resolve) => (timer = setTimeout(resolve, CLEAN_UP_MS).unref()))]);
  clearTimeout(timer);
  for (const failure of failures) if ((failure as Error | undefined)?.name !== 'AbortError') throw failure;
}
