import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { shown } from './failures.js';
import { type HotRequest, outputPath } from './protocol.js';
import type { Running } from './running.js';
import { sameSettings } from './settings.js';
import type { Exports, SourceGraph } from './source-graph.js';

const commonJsCache = createRequire(import.meta.url).cache;

/** Why an edit cannot be applied as a live change. The message completes "Restarting: …". */
export class RestartNeeded extends Error {}

/** Node.js keeps what `require` loaded by its path, so a new URL does not load it again. */
export function checkCommonJs(changed: readonly string[], graph: SourceGraph): void {
  const file = changed.find((each) => each in commonJsCache && !(each.endsWith('.json') && graph.has(each)));
  if (file) throw new RestartNeeded(`${shown(file)} was loaded as CommonJS`);
}

/** The files that run once: the entry file, those that a package loads, and what they import besides the root's file. */
export function startUpFiles(graph: SourceGraph, rootFile: string): Set<string> {
  return graph.withImports(graph.importedFromOutside, rootFile);
}

export function checkStartUp(changed: readonly string[], graph: SourceGraph, rootFile: string): void {
  for (const start of graph.importedFromOutside) {
    const used = graph.withImports([start], rootFile);
    const file = changed.find((each) => used.has(each));
    if (file === start) throw new RestartNeeded(`a package loaded ${shown(file)}`);
    if (file) throw new RestartNeeded(`${shown(start)}, which runs only once, uses ${shown(file)}`);
  }
}

/** A live change holds the class that it was given, and only the code that made it could make it again. */
export function checkAddedLive(stale: ReadonlySet<string>, graph: SourceGraph, { addedLive }: Running): void {
  for (const type of addedLive) {
    const home = graph.fileOf(type);
    const isReached = home
      ? [...stale].some((file) => file === home || graph.importsOf(file).has(home))
      : [...stale].some((file) => mentions(file, `class ${type.name}`));
    if (isReached) throw new RestartNeeded(`the edit reaches ${type.name}, which a live change added`);
  }
}

/** The root's file may export more than the root, such as a port, and start-up code goes on using the old one. */
export function checkOtherExports(
  readers: readonly string[],
  before: Exports,
  after: Exports,
  root: unknown,
  { outDir }: HotRequest,
): void {
  for (const [name, value] of Object.entries(before)) {
    if (value === root || sameSettings(value, after[name])) continue;
    const reader = readers.find((file) => mentions(outputPath(outDir, file), name));
    if (reader) throw new RestartNeeded(`${shown(reader)}, which runs only once, uses ${name}`);
  }
}

function mentions(file: string, words: string): boolean {
  try {
    return new RegExp(`(?<![\\w$])${words.replace(/[^\w ]/g, '\\$&')}(?![\\w$])`).test(readFileSync(file, 'utf8'));
  } catch {
    // A deleted file mentions nothing.
    return false;
  }
}
