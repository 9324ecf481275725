import type { DeclaredModule, FindPredecessor, ModuleMetadata } from 'mortise';
import { sameSettings } from './settings.js';

type Declaration = Omit<ModuleMetadata, 'imports'> | DeclaredModule['entry'];

interface ValueProvider {
  readonly token: unknown;
  readonly useValue: unknown;
}

/**
 * Pairs each module that was loaded again with its earlier self, and has it keep the settings that did not change.
 * `files` has the file that exports each old and new class. `shared` has all that the new files export.
 */
export function matchModules(files: ReadonlyMap<unknown, string>, shared: ReadonlySet<unknown>): FindPredecessor {
  return (next, leaving) => {
    const sameFile = (old: DeclaredModule): boolean =>
      files.has(old.type) && files.get(old.type) === files.get(next.type);
    const namesakes = leaving.filter((old) => old.name === next.name);
    // A class with another name is the same module if its file no longer has the old one.
    const names = (): unknown[] => [...shared].map((value) => (typeof value === 'function' ? value.name : undefined));
    const candidates =
      namesakes.length > 0 ? namesakes : leaving.filter((old) => sameFile(old) && !names().includes(old.name));
    const likeness = (old: DeclaredModule): number =>
      (sameFile(old) ? 8 : 0) +
      (!old.entry === !next.entry ? 4 : 0) +
      (old.id === next.id ? 2 : 0) +
      (sameSettings(settingsOf(old), settingsOf(next)) ? 1 : 0);
    const [previous] = candidates.toSorted((a, b) => likeness(b) - likeness(a));
    if (previous) keepValues(next, previous, shared);
    return previous;
  };
}

/**
 * The kernel compares values by identity, and a file that runs again makes its object literals again. So each new
 * provider is handed its predecessor's value where the two are equal, and what depends on it keeps its instance.
 */
function keepValues(next: DeclaredModule, previous: DeclaredModule, shared: ReadonlySet<unknown>): void {
  const old = [...valueProviders(previous.metadata), ...valueProviders(previous.entry)];
  const fromEntry = valueProviders(next.entry);
  for (const provider of [...valueProviders(next.metadata), ...fromEntry]) {
    const { token, useValue } = provider;
    // An exported or empty object may be a store that code also reaches directly, and both must see the same one.
    const mayBeStore = shared.has(useValue) || Object.keys(useValue ?? {}).length === 0;
    if (mayBeStore && !fromEntry.includes(provider)) continue;
    const index = old.findIndex((each) => each.token === token && sameSettings(each.useValue, useValue));
    if (index >= 0) Reflect.set(provider, 'useValue', old.splice(index, 1)[0]!.useValue);
  }
}

function settingsOf({ entry }: DeclaredModule): unknown {
  return [entry?.extensionsMeta, valueProviders(entry).map(({ useValue }) => useValue)];
}

function valueProviders(declaration: Declaration): ValueProvider[] {
  return (Object.entries(declaration ?? {}) as [string, unknown][])
    .filter(([key, list]) => key.startsWith('providersPer') && list instanceof Object && Symbol.iterator in list)
    .flatMap(([, list]) => [...(list as Iterable<unknown>)])
    .filter((provider): provider is ValueProvider => provider instanceof Object && 'useValue' in provider);
}
