import { InjectionToken, type ModuleRef } from 'mortise';
import type { ProviderSwaps } from './provider-swaps.js';

/** A rewriter never sees a token's default. So each one that is to be replaced is first declared as a fallback. */
export function declareDefaults(root: ModuleRef, swaps: ProviderSwaps): void {
  const modules = modulesUnder(root);
  const defined = modules.flatMap(({ metadata }) => metadata.defines?.levels ?? []);
  const levels: string[] = ['App', 'Mod', ...defined.map(({ name }) => name)];
  for (const token of swaps.tokens) {
    if (!(token instanceof InjectionToken) || !token.options.default) continue;
    const { level = 'App', ...use } = token.options.default;
    if (!levels.includes(level)) continue;
    for (const module of modules) {
      const [found] = module.find(token, level);
      const isDefault = found !== undefined && !found.module.providers.includes(found);
      if (isDefault && swaps.replaces(found)) found.module.addProvider(level, { ...use, token, fallback: true });
    }
  }
}

function modulesUnder(root: ModuleRef): ModuleRef[] {
  const modules = new Set([root]);
  for (const { edges } of modules) for (const { module } of edges) modules.add(module);
  return [...modules];
}
