import type { Task } from '../tasks.js';
import type { Cell } from './cell.js';
import type { Owner } from './lifecycle.js';
import type { Plan } from './scope-plan.js';

/** The instances of one unit of work at a short-lived level. `ScopePlan.open` makes one. */
export interface Scope {
  /**
   * Disposes what was built in it and in the scopes inside it, dependants first. It never fails, may be called again,
   * and creates no promise if nothing needs it.
   */
  close(): Promise<void> | undefined;
}

export class OpenScope implements Scope, Owner {
  #disposals: Task[] | undefined;
  /** The scopes inside this one that have something to dispose. */
  #inner: Set<OpenScope> | undefined;
  #closing: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    readonly plan: Plan,
    /** Instances, at the positions that the plan gave their providers. A kept scope has their cells here. */
    readonly slots: unknown[],
    readonly context: unknown,
    readonly outer: OpenScope | undefined,
    /** Set if the scope is kept from one generation to the next. */
    readonly key?: string,
  ) {}

  get isLongLived(): boolean {
    return false;
  }

  addDisposal(disposal: Task): void {
    (this.#disposals ??= []).push(disposal);
    this.#register();
    if (this.#isClosed) void this.close();
  }

  /** Whether what it builds may depend on the provider that has this cell. */
  reaches(cell: Cell): boolean {
    return (
      this.plan.cells.has(cell) || (this.key !== undefined && this.slots.includes(cell)) || !!this.outer?.reaches(cell)
    );
  }

  close(): Promise<void> | undefined {
    this.#isClosed = true;
    return this.#disposals?.length || this.#inner?.size ? (this.#closing ??= this.#dispose()) : this.#closing;
  }

  async #dispose(): Promise<void> {
    const { runtime } = this.plan.container;
    // A loop, because an instance that was still being built can arrive while the others close.
    do {
      for (const inner of this.#inner ?? []) await inner.close();
      await runtime.dispose(this.#disposals?.splice(0).reverse() ?? []);
    } while (this.#disposals?.length || this.#inner?.size);
    this.#closing = undefined;
    runtime.openScopes.delete(this);
    if (this.outer) this.outer.#inner?.delete(this);
  }

  /** Makes the scope known to all that must close it if its own work never does. A kept scope is never closed. */
  #register(): void {
    const { outer, plan } = this;
    plan.container.runtime.openScopes.add(this);
    if (!outer || outer.key !== undefined) return;
    (outer.#inner ??= new Set()).add(this);
    if (outer.outer) outer.#register();
  }
}
