import type { Task } from '../tasks.js';
import type { Owner } from './lifecycle.js';

/** The instances of one unit of work at a short-lived level. `ScopePlan.open` makes one. */
export interface Scope {
  /** Disposes what was built in it, dependants first. It never fails, and creates no promise if nothing needs it. */
  close(): Promise<void> | undefined;
}

export class OpenScope implements Scope, Owner {
  #disposals: Task[] | undefined;
  #closed = false;

  constructor(
    /** Instances, at the positions that the plan gave their providers. */
    readonly slots: unknown[],
    readonly context: unknown,
    readonly outer: OpenScope | undefined,
    private readonly dispose: (disposals: Task[]) => Promise<void>,
    /** Set if the scope is kept from one generation to the next. */
    readonly key?: string,
  ) {}

  adopt(disposal: Task): void {
    (this.#disposals ??= []).push(disposal);
    if (this.#closed) void this.close();
  }

  close(): Promise<void> | undefined {
    this.#closed = true;
    return this.#disposals && this.dispose(this.#disposals.splice(0).reverse());
  }
}
