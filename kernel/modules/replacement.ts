import type { Class } from '../di/token.js';
import { declarations, type ModuleWithParams } from './metadata.js';
import type { Edge } from './module.js';

interface Replacement {
  /** The entry that was given to `replace`. It is the module's identity, however many places get a copy. */
  readonly given: ModuleWithParams;
  /** The names of the first entry to stand in that place, which other modules' `exports` and collisions still use. */
  readonly formerNames: readonly unknown[];
}

/** Where each entry that `replacementFor` made came from. */
export const replacements = new WeakMap<object, Replacement>();

/** A copy of `given` to stand in the place of `old`, with its id and those of `keys` that `given` leaves out. */
export function replacementFor(
  old: Edge,
  type: Class,
  given: ModuleWithParams,
  keys: readonly string[],
): ModuleWithParams {
  const classId = declarations.get(type)!.metadata.id === undefined ? old.module.declared.id : undefined;
  const entry = { ...given, id: given.id ?? old.params.id ?? classId };
  for (const key of keys) {
    // `guards: undefined` counts as left out, so that a missing setting cannot take the guards away.
    if (Reflect.get(given, key) === undefined && key in old.params)
      Reflect.set(entry, key, Reflect.get(old.params, key));
  }
  replacements.set(entry, { given, formerNames: replacements.get(old.params)?.formerNames ?? old.names });
  return entry;
}
