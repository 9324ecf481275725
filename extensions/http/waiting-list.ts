/** What a member of a `WaitingList` keeps for it. */
export interface Listed {
  /** Its index in the list, or -1. */
  place: number;
}

/** A set whose members know their place. A `Set` that churns once a request keeps replacing its table. */
export class WaitingList<T extends Listed> implements Iterable<T> {
  readonly #members: (T | undefined)[] = [];
  size = 0;

  add(member: T): void {
    member.place = this.size;
    this.#members[this.size++] = member;
  }

  delete(member: T): void {
    const last = this.#members[--this.size]!;
    this.#members[(last.place = member.place)] = last;
    this.#members[this.size] = undefined;
    member.place = -1;
  }

  /** Those that were members when the loop began, and still are at their turn. */
  *[Symbol.iterator](): Iterator<T> {
    for (const member of this.#members.slice(0, this.size)) if (member!.place >= 0) yield member!;
  }
}
