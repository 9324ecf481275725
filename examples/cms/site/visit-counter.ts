/** No change of plug-ins touches it, so it keeps its count. */
export class VisitCounter {
  #visits = 0;

  count(): number {
    return ++this.#visits;
  }
}
