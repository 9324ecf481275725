import { append, NONE, withdraw } from '../collections.js';
import type { MaybePromise } from '../maybe-async.js';
import type { Task } from '../tasks.js';
import type { Owner } from './lifecycle.js';
import { type Recipe, sameItems, sameRecipe } from './recipe.js';
import type { Token } from './token.js';

let adoptions = 0;
let stores = 0;

/** Holds one instance that can outlive a generation, and counts the generations that use it. */
export class Cell implements Owner {
  ready = false;
  value: unknown;
  holders = 0;
  /** The number of the latest store to hold it. */
  lastHolder = 0;
  /** Instances are adopted after their dependencies, so disposal goes down this number. */
  position = 0;
  disposal: Task | undefined;
  #building: Promise<unknown> | undefined;

  constructor(
    readonly owner: string,
    readonly recipe: Recipe,
    readonly inputs: readonly unknown[],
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

  adopt(disposal: Task): void {
    this.position = ++adoptions;
    this.disposal = disposal;
    // It missed its deadline, and the generation that wanted it is gone.
    if (this.holders === 0) this.disposeLate(disposal);
  }
}

/** The cells that one generation holds. It takes over the previous generation's where nothing about them changed. */
export class CellStore {
  readonly #number = ++stores;
  /** A number, or each generation would keep all earlier ones in memory. */
  readonly #previous: number;
  /** The cells of every generation that is still open, so that a change has only the new ones to add. */
  #byOwner: Map<string, Map<Token, Cell[]>>;
  readonly #held: Cell[] = [];
  /** What the previous generation holds, in the order that it claimed them. */
  readonly onOffer: readonly Cell[];

  constructor(
    previous: CellStore | undefined,
    private readonly disposeLate: (disposal: Task) => void,
  ) {
    this.onOffer = previous ? previous.#held : NONE;
    this.#previous = previous ? previous.#number : 0;
    this.#byOwner = previous ? previous.#byOwner : new Map<string, Map<Token, Cell[]>>();
  }

  /** `inputs` stand for the dependencies: an instance is kept only if they are the very same. */
  claim(owner: string, recipe: Recipe, inputs: readonly unknown[]): Cell {
    return this.hold(this.#inherit(owner, recipe, inputs) ?? this.#create(owner, recipe, inputs));
  }

  hold(cell: Cell): Cell {
    cell.holders++;
    cell.lastHolder = this.#number;
    this.#held.push(cell);
    return cell;
  }

  /** Whether its owner has no other cell for the token. If it has, only the order of claims tells which is whose. */
  isOnlyOne({ owner, recipe }: Cell): boolean {
    return this.#byOwner.get(owner)!.get(recipe.token)!.length === 1;
  }

  /** Undoes `hold` for cells that the previous generation has too, which puts them on offer again. */
  giveBack(cells: ReadonlySet<Cell>): void {
    for (const cell of this.#held.splice(0)) {
      if (cells.has(cell)) this.#letGo(cell);
      else this.#held.push(cell);
    }
  }

  /** Lets go of every cell, and gives the disposals of those that no generation holds now, dependants first. */
  *release(): Iterable<Task> {
    const byOwner = this.#byOwner;
    // An `init` that missed its deadline may go on claiming, and must not take the live generation's cells.
    this.#byOwner = new Map();
    const cells = this.#held.splice(0).sort((a, b) => b.position - a.position);
    // One at a time, or another generation could dispose a dependency while its dependant is still closing.
    for (const cell of cells) {
      if (this.#letGo(cell) > 0) continue;
      const owned = byOwner.get(cell.owner)!;
      if (withdraw(owned, cell.recipe.token, cell).size === 0) byOwner.delete(cell.owner);
      if (cell.disposal) yield cell.disposal;
    }
  }

  /** Gives the number of holders that are left. */
  #letGo(cell: Cell): number {
    if (cell.lastHolder === this.#number) cell.lastHolder = this.#previous;
    return --cell.holders;
  }

  #inherit(owner: string, recipe: Recipe, inputs: readonly unknown[]): Cell | undefined {
    const cells = this.#byOwner.get(owner)?.get(recipe.token) ?? NONE;
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index]!;
      const isOnOffer = cell.lastHolder === this.#previous;
      if (isOnOffer && sameRecipe(cell.recipe, recipe) && sameItems(cell.inputs, inputs)) return cell;
    }
    return undefined;
  }

  #create(owner: string, recipe: Recipe, inputs: readonly unknown[]): Cell {
    const cell = new Cell(owner, recipe, inputs, this.disposeLate);
    if (!this.#byOwner.has(owner)) this.#byOwner.set(owner, new Map());
    append(this.#byOwner.get(owner)!, recipe.token, cell);
    return cell;
  }
}
