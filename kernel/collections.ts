export const NONE: readonly never[] = [];

/** `Array.prototype.flat` is many times slower, and start-up does this for every provider. */
export function flatten<T>(lists: readonly (readonly T[])[]): readonly T[] {
  return lists.length === 1 ? lists[0]! : (NONE as readonly T[]).concat(...lists);
}

interface Cache<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** Gives the cached value for a key, calling `make` only if there is none yet. */
export function memoize<K, V>(cache: Cache<K, V>, key: K, make: () => V): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

export interface Visitor<T> {
  /** Gives the node's children, or `undefined` to pass over it. `path` holds its ancestors. */
  enter(node: T, path: readonly T[]): readonly T[] | undefined;
  leave(node: T): void;
}

/** Walks depth first on a stack of its own, so that a chain of thousands cannot overflow the call stack. */
export function walk<T>(start: T, visitor: Visitor<T>): void {
  const path: T[] = [];
  const siblings: (readonly T[])[] = [[start]];
  const positions = [0];
  while (siblings.length > 0) {
    const node = siblings[path.length]![positions[path.length]!++];
    if (node === undefined) {
      siblings.pop();
      if (path.length > 0) visitor.leave(path.pop()!);
      continue;
    }
    const children = visitor.enter(node, path);
    if (!children) continue;
    path.push(node);
    siblings.push(children);
    positions[path.length] = 0;
  }
}
