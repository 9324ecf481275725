/** Holds items until this turn of the event loop ends, and then acts on each in order. */
export class TurnQueue<T> {
  readonly #waiting: T[] = [];
  #scheduled = false;

  constructor(private readonly act: (item: T) => void) {}

  add(item: T): void {
    this.#waiting.push(item);
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(this.#atEndOfTurn);
  }

  /** Acts on an item now, if it is the last that was added. */
  runIfLast(item: T): void {
    if (this.#waiting.at(-1) === item) this.act(this.#waiting.pop()!);
  }

  flush(): void {
    for (const item of this.#waiting.splice(0)) this.act(item);
  }

  readonly #atEndOfTurn = (): void => {
    this.#scheduled = false;
    this.flush();
  };
}
