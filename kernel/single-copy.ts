import { MortiseError } from './errors.js';

// Tokens and modules compare by reference, so a second copy would recognise nothing that the first had declared.
const LOADED = Symbol.for('mortise.loaded');
const first = Reflect.get(globalThis, LOADED) as string | undefined;
if (first !== undefined) {
  throw new MortiseError(
    'DUPLICATE_MORTISE',
    `Two copies of Mortise are in this process.\n  ${first}\n  ${import.meta.dirname}\n` +
      'Find the second with `npm ls mortise`. An extension must list mortise in `peerDependencies`, not `dependencies`.',
  );
}
Reflect.set(globalThis, LOADED, import.meta.dirname);
