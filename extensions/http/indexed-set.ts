/** A member of an `IndexedSet`. */
export interface Indexed {
  /** Its position in the set, or -1 while it is not a member. Only the set writes it. */
  index: number;
}

/**
 * A set whose members store their own position, so that adding and deleting allocate nothing. A built-in `Set` keeps
 * reallocating its table when a member comes and goes with every request.
 */
export class IndexedSet<T extends Indexed> implements Iterable<T> {
  readonly #members: (T | undefined)[] = [];
  size = 0;

  add(member: T): void {
    member.index = this.size;
    this.#members[this.size++] = member;
  }

  delete(member: T): void {
    const last = this.#members[--this.size]!;
    last.index = member.index;
    this.#members[last.index] = last;
    this.#members[this.size] = undefined;
    member.index = -1;
  }

  /** It is safe to change the set during a loop, which skips members that were added or deleted since it began. */
  *[Symbol.iterator](): Iterator<T> {
    for (const member of this.#members.slice(0, this.size)) if (member!.index >= 0) yield member!;
  }
}
