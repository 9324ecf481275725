import { AsyncLocalStorage } from 'node:async_hooks';

/** A change, from when it leaves the queue until it is live or has failed. */
export interface ChangeMark {
  running: boolean;
}

/** The async context in which the application was created, and the mark on the code that a change calls. */
export class AsyncContext {
  readonly change = new AsyncLocalStorage<ChangeMark>();
  readonly #runAsCreated = AsyncLocalStorage.snapshot();

  /**
   * Runs code that may start long-lived work, outside the caller's async context. A timer or a socket keeps the context
   * that it was made in, so it would carry one caller's trace, user or transaction for ever.
   */
  detach<T>(work: () => T): T {
    const mark = this.change.getStore();
    return this.#runAsCreated(mark?.running ? () => this.change.run(mark, work) : work);
  }
}
