/** Makes to `list` the edits that turned `before` into `after`. Its items are new objects, so they are known by name. */
export function redoEdits<T>(
  before: readonly T[],
  after: readonly T[],
  list: readonly T[],
  nameOf: (item: T) => string,
): T[] {
  const removed = before.filter((item) => !after.includes(item));
  const added = after.filter((item) => !before.includes(item));
  const kept = list.flatMap((item) => {
    const hasSameName = (other: T): boolean => nameOf(other) === nameOf(item);
    const old = removed.find(hasSameName);
    if (!old) return [item];
    // What replaced an item has its name, or else its position.
    const replacement = added.find(hasSameName) ?? added.find((other) => other === after[before.indexOf(old)]);
    return replacement ? [replacement] : [];
  });
  return [...kept, ...added.filter((item) => !kept.includes(item))];
}
