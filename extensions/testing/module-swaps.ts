import type { Class, ModuleWithParams } from 'mortise';
import { assertPairs, type Replacements } from './replacements.js';

/** The keys by which an entry configures its module. The others say where the importer puts it. */
const SETTINGS_KEY = /^(module|extensionsMeta|providersPer.+)$/;

/** Gives the entry that takes a replaced module's place, and remembers which replacements have matched nothing. */
export class ModuleSwaps {
  readonly #standIns = new Map<Class, ModuleWithParams>();
  readonly #unmatched = new Set<Class>();
  /** Each generation must get the same entry object, or a module with settings would be rebuilt on every change. */
  readonly #entries = new WeakMap<ModuleWithParams, ModuleWithParams>();

  constructor(replacements: Replacements['modules'] = []) {
    assertPairs('modules', replacements);
    for (const [type, standIn, options] of replacements) {
      this.#standIns.set(type, typeof standIn === 'function' ? { module: standIn } : standIn);
      if (!options?.optional) this.#unmatched.add(type);
    }
  }

  rewrite(type: Class, entry: ModuleWithParams): ModuleWithParams | undefined {
    const standIn = this.#standIns.get(type);
    if (!standIn) return undefined;
    this.#unmatched.delete(type);
    const placement = Object.entries(entry).filter(([key]) => !SETTINGS_KEY.test(key));
    if (placement.length === 0) return standIn;
    if (!this.#entries.has(entry)) this.#entries.set(entry, { ...Object.fromEntries(placement), ...standIn });
    return this.#entries.get(entry);
  }

  /** A sentence for each replacement that has matched nothing. */
  unmatched(): string[] {
    return [...this.#unmatched].map(({ name }) => `No module imports or appends ${name}.`);
  }
}
