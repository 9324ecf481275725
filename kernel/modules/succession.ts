import type { Class } from '../di/token.js';
import { buildGraph, type ModuleGraph } from './graph.js';
import type { ModuleWithParams } from './metadata.js';
import type { ModuleNode, ModuleRef } from './module.js';

/** A module as it is declared. `entry` is the import whose settings make it an instance of its own. */
export type DeclaredModule = Pick<ModuleRef, 'name' | 'type' | 'id' | 'metadata'> & {
  readonly entry?: ModuleWithParams;
};

/** Picks the module that a new one succeeds, from those that leave and have no successor yet. */
export type FindPredecessor = (next: DeclaredModule, leaving: readonly DeclaredModule[]) => DeclaredModule | undefined;

/** Gives `root`, and each new module under it, the key of its predecessor. The function that it returns undoes that. */
export function inheritKeys(live: ModuleGraph, root: Class, findPredecessor: FindPredecessor): () => void {
  // Without the layout, since a module that a live change added is not leaving.
  const before = buildGraph(live.root.type, new Map(), live);
  const after = buildGraph(root, new Map(), live);
  const leaving = new Set(onlyIn(before, after));
  const pairs: [ModuleNode, ModuleNode][] = [];
  for (const next of onlyIn(after, live)) {
    // A root succeeds a root, and nothing else does.
    const candidates = [...leaving].filter((module) => (module === before.root) === (next === after.root));
    const previous = (findPredecessor(next, candidates) ??
      (next === after.root ? before.root : undefined)) as ModuleNode;
    if (leaving.delete(previous)) pairs.push([next, previous]);
  }
  const give = ({ entry, type }: ModuleNode, key: string): unknown => live.inheritedKeys.set(entry ?? type, key);
  // A swap, and not a copy, so that no two modules ever have one key.
  for (const [next, previous] of pairs) {
    give(next, previous.key);
    give(previous, next.key);
  }
  return () => pairs.flat().forEach((module) => give(module, module.key));
}

function onlyIn(graph: ModuleGraph, other: ModuleGraph): ModuleNode[] {
  const keys = new Set(other.modules.map(({ key }) => key));
  return graph.modules.filter((module) => !keys.has(module.key));
}
