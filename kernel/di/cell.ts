import { append, memoize } from '../collections.js';
import type { MaybePromise } from '../maybe-async.js';
import type { Task } from '../tasks.js';
import { type Definition, sameDefinition, sameItems } from './definition.js';
import type { Owner } from './lifecycle.js';
import type { Token } from './token.js';

let lastPosition = 0;

/**
 * A provider's identity across generations: they share a cell while its definition and dependencies are the same. The
 * cell of a long-lived provider also holds its instance.
 */
export class Cell implements Owner {
  readonly isLongLived = true;
  ready = false;
  value: unknown;
  /** How many generations use it. The last one to leave disposes the instance. */
  references = 0;
  /** An instance is built after its dependencies, so disposing from the highest position down is safe. */
  position = 0;
  disposal: Task | undefined;
  #building: Promise<unknown> | undefined;

  constructor(
    readonly definition: Definition,
    readonly dependencies: readonly Cell[],
    private readonly disposeLate: (disposal: Task) => void,
  ) {}

  /** Builds the instance once, however many ask at a time. After a failure, the next to ask tries again. */
  fill(build: () => MaybePromise<unknown>): MaybePromise<unknown> {
    if (this.ready || this.#building) return this.#building ?? this.value;
    const made = build();
    if (!(made instanceof Promise)) return this.set(made);
    return (this.#building = made.then((value) => this.set(value)).finally(() => (this.#building = undefined)));
  }

  set(value: unknown): unknown {
    this.ready = true;
    return (this.value = value);
  }

  addDisposal(disposal: Task): void {
    this.position = ++lastPosition;
    this.disposal = disposal;
    // The instance missed its deadline, and the generation that wanted it is gone.
    if (this.references === 0) this.disposeLate(disposal);
  }
}

/** The cells that one generation uses. It reuses those of the previous generation where nothing has changed. */
export class CellStore {
  readonly #cells = new Set<Cell>();
  readonly #index = new Map<string, Map<Token, Cell[]>>();
  /** The previous store's index. Holding the store itself would keep every old generation in memory. */
  readonly #reusable: ReadonlyMap<string, ReadonlyMap<Token, Cell[]>> | undefined;
  #isReleased = false;

  constructor(
    previous: CellStore | undefined,
    private readonly disposeLate: (disposal: Task) => void,
  ) {
    this.#reusable = previous && previous.#index;
  }

  /** The cell for a provider. `ownerKey` tells apart the modules, or kept scopes, that have the same definition. */
  acquire(ownerKey: string, definition: Definition, dependencies: readonly Cell[]): Cell {
    // An `init` that missed its deadline may still be running, and must not get the live generation's instances.
    if (this.#isReleased) return new Cell(definition, dependencies, this.disposeLate);

    const isReusable = (cell: Cell): boolean =>
      !this.#cells.has(cell) &&
      sameDefinition(cell.definition, definition) &&
      sameItems(cell.dependencies, dependencies);
    const cell =
      this.#reusable?.get(ownerKey)?.get(definition.token)?.find(isReusable) ??
      new Cell(definition, dependencies, this.disposeLate);
    cell.references++;
    this.#cells.add(cell);
    const byToken = memoize(this.#index, ownerKey, () => new Map<Token, Cell[]>());
    append(byToken, definition.token, cell);
    return cell;
  }

  /** Gives up every cell, and yields those that no generation uses any more, dependants first. */
  *release(): Iterable<Cell> {
    const cells = [...this.#cells].sort((a, b) => b.position - a.position);
    this.#isReleased = true;
    this.#cells.clear();
    this.#index.clear();
    // One at a time, or another generation could dispose a dependency while its dependant is still closing.
    for (const cell of cells) if (--cell.references === 0) yield cell;
  }
}
