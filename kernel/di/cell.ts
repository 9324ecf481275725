import { append, NONE } from '../collections.js';
import type { MaybePromise } from '../maybe-async.js';
import type { Task } from '../tasks.js';
import type { Owner } from './lifecycle.js';
import { type Recipe, sameItems, sameRecipe } from './recipe.js';
import type { Token } from './token.js';

let adoptions = 0;

/** Holds one instance that can outlive a generation, and counts the generations that use it. */
export class Cell implements Owner {
  ready = false;
  value: unknown;
  holders = 0;
  /** Instances are adopted after their dependencies, so disposal goes down this number. */
  position = 0;
  disposal: Task | undefined;
  #building: Promise<unknown> | undefined;

  constructor(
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
  readonly #byOwner = new Map<string, Map<Token, Cell[]>>();
  readonly #held: Cell[] = [];

  constructor(
    private previous: CellStore | undefined,
    private readonly disposeLate: (disposal: Task) => void,
  ) {}

  /** `inputs` stand for the dependencies: an instance is kept only if they are the very same. */
  claim(owner: string, recipe: Recipe, inputs: readonly unknown[]): Cell {
    let owned = this.#byOwner.get(owner);
    if (!owned) this.#byOwner.set(owner, (owned = new Map<Token, Cell[]>()));
    const earlier = (this.previous && this.previous.#byOwner.get(owner)?.get(recipe.token)) ?? NONE;
    const taken = owned.get(recipe.token);
    const fits = (cell: Cell): boolean =>
      sameRecipe(cell.recipe, recipe) && sameItems(cell.inputs, inputs) && !taken?.includes(cell);
    const cell = earlier.find(fits) ?? new Cell(recipe, inputs, this.disposeLate);
    cell.holders++;
    append(owned, recipe.token, cell);
    this.#held.push(cell);
    return cell;
  }

  /** Without this, each generation would keep all earlier ones in memory. */
  forgetPrevious(): void {
    this.previous = undefined;
  }

  /** Lets go of every cell, and gives the disposals of those that no generation holds now, dependants first. */
  *release(): Iterable<Task> {
    const cells = this.#held.splice(0).sort((a, b) => b.position - a.position);
    this.#byOwner.clear();
    // One at a time, or another generation could dispose a dependency while its dependant is still closing.
    for (const cell of cells) if (--cell.holders === 0 && cell.disposal) yield cell.disposal;
  }
}
