/** A batch is large enough to spread the cost of writing, and small enough that its first answer hardly waits. */
const BATCH_SIZE = 16;

/** An answer that is ready to be written. */
export interface PendingWrite {
  flush(): void;
}

/** The batches that have had an answer in this turn. They share one listener for the process's exit. */
const active = new Set<WriteBatch>();
let watchesExit = false;

function flushOnExit(batch: WriteBatch): void {
  active.add(batch);
  if (watchesExit) return;
  watchesExit = true;
  // An uncaught error leads here too. A write to a socket that has room is synchronous, so it still goes out.
  process.on('exit', () => active.forEach((each) => each.flush()));
}

/**
 * Holds answers, at most until this turn of the event loop ends, and writes them back to back. A write leaves the
 * processor's caches cold, so handlers that run between writes are much slower than those that run one after another.
 */
export class WriteBatch {
  #waiting: PendingWrite[] = [];
  #thisTurn = 0;
  #lastTurn = 0;

  add(answer: PendingWrite): void {
    if (this.#thisTurn++ === 0) {
      setImmediate(this.#atEndOfTurn);
      flushOnExit(this);
    }
    // Batches shrink as the turn nears its likely end. The clients of a last, full batch would send their next
    // requests just too late for the next turn, and wait twice as long as the rest.
    const stillExpected = this.#lastTurn - this.#thisTurn;
    if (this.#waiting.push(answer) >= Math.min(BATCH_SIZE, stillExpected)) this.flush();
  }

  flush(): void {
    const batch = this.#waiting;
    this.#waiting = [];
    for (const answer of batch) answer.flush();
  }

  readonly #atEndOfTurn = (): void => {
    this.#lastTurn = this.#thisTurn;
    this.#thisTurn = 0;
    active.delete(this);
    this.flush();
  };
}
