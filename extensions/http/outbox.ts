/** Enough to share the cost of a write's system call, and few enough that the first answer hardly waits. */
const BATCH_SIZE = 8;

/** An answer that is ready to be written. */
export interface Outgoing {
  flush(): void;
}

/**
 * Holds answers until this turn of the event loop ends, and writes them back to back. A write leaves the processor's
 * caches cold, so handlers that run between writes are much slower than handlers that run one after another.
 */
export class Outbox {
  #waiting: Outgoing[] = [];
  #scheduled = false;

  add(answer: Outgoing): void {
    if (this.#waiting.push(answer) === BATCH_SIZE) return this.flush();
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(this.#atEndOfTurn);
  }

  flush(): void {
    const batch = this.#waiting;
    this.#waiting = [];
    for (const answer of batch) answer.flush();
  }

  readonly #atEndOfTurn = (): void => {
    this.#scheduled = false;
    this.flush();
  };
}
