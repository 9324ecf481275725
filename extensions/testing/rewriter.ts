import { Application, MortiseError, type Rewriter } from 'mortise';
import { declareDefaults } from './defaults.js';
import { guardProviders } from './guards.js';
import { ModuleSwaps } from './module-swaps.js';
import { ProviderSwaps } from './provider-swaps.js';
import type { Replacements } from './replacements.js';

/** Makes the replacements in every generation, and stops start-up if one matches nothing. */
export function rewriterFor(replacements: Replacements): Rewriter {
  const modules = new ModuleSwaps(replacements.modules);
  const providers = new ProviderSwaps([...(replacements.providers ?? []), ...guardProviders(replacements.guards)]);
  return {
    module: (type, entry) => modules.rewrite(type, entry),
    provider(declared) {
      // The kernel adds this one to the root after the modules' own providers, and before any extension runs.
      if (declared.token === Application) declareDefaults(declared.module, providers);
      return providers.rewrite(declared);
    },
    done() {
      const unmatched = [...modules.unmatched(), ...providers.unmatched()];
      if (unmatched.length === 0) return;
      throw new MortiseError(
        'UNMATCHED_REPLACEMENT',
        `A replacement matches nothing.\n  ${unmatched.join('\n  ')}\n` +
          'Correct or remove it, or mark it `optional` if a later change of modules brings its target.',
      );
    },
  };
}
