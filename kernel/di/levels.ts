import { MortiseError } from '../errors.js';
import type { ModuleRef } from '../modules/module.js';
import type { Token } from './token.js';

/**
 * The levels that providers can live at. An extension that defines one adds it here, which types its module keys.
 *
 * @example declare module 'mortise' { interface Levels { Job: true } }
 */
export interface Levels {
  App: true;
  Mod: true;
}

/** The name of a level. */
export type LevelName = keyof Levels;

export interface LevelDefinition {
  readonly name: LevelName;
  /** The next longer-lived level. */
  readonly within: LevelName;
  /** The token under which the value that a scope is opened with is injected. */
  readonly context?: Token;
}

/** Each level, with itself and all that outlive it, longest-lived first. */
export type LevelChains = ReadonlyMap<LevelName, readonly LevelName[]>;

export function isLongLived(level: LevelName): boolean {
  return level === 'App' || level === 'Mod';
}

export function chainLevels(definers: readonly ModuleRef[]): LevelChains {
  const chains = new Map<LevelName, readonly LevelName[]>().set('App', ['App']).set('Mod', ['App', 'Mod']);
  for (const module of definers) {
    for (const { name, within } of module.metadata.defines?.levels ?? []) {
      const outer = chains.get(within);
      if (chains.has(name) || !outer?.includes('Mod')) {
        const problem = chains.has(name)
          ? 'exists already. Choose another name'
          : `lies within ${within}. Name Mod, or a level that this module or one of its imports defines earlier`;
        throw new MortiseError('INVALID_LEVEL', `The level ${name}, which ${module.name} defines, ${problem}.`);
      }
      chains.set(name, [...outer, name]);
    }
  }
  return chains;
}
