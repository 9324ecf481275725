import { MortiseError } from '../errors.js';
import { Binding, bindingsOf } from './binding.js';
import type { LevelName } from './levels.js';
import type { Consumer } from './linker.js';
import type { Dependency } from './reflection.js';
import type { Registry } from './registry.js';
import { InjectionToken, tokenName } from './token.js';

export function circularDependency(cycle: readonly Binding[]): MortiseError {
  return new MortiseError(
    'CIRCULAR_DEPENDENCY',
    `${cycle[0]!.name} in ${cycle[0]!.module.name} depends on itself.\n  ${cycle.map(({ name }) => name).join(' -> ')}\n` +
      'Move what they share into a provider of its own. To wrap a longer-lived provider of the same token, ' +
      'use `@skipSelf()`.',
  );
}

/** A provider that the consumer's module can see, but at a level that the consumer outlives. */
export function shorterLived(registry: Registry, consumer: Consumer, dependency: Dependency): Binding | undefined {
  if (dependency.fromSelf || dependency.skipSelf || !registry.byToken.has(dependency.token)) return undefined;
  for (const level of registry.levels.keys()) {
    const [found] = bindingsOf(registry.lookUp(consumer.module, level as LevelName, dependency));
    if (found) return found.multi && dependency.optional ? undefined : found;
  }
  return undefined;
}

/** `path` ends with the consumer that asked. */
export function unresolved(registry: Registry, path: readonly Consumer[], dependency: Dependency): MortiseError {
  const consumer = path.at(-1)!;
  const name = tokenName(dependency.token);
  const chain = withDependants(registry, path);
  const drawn = `\n  ${[...chain.map((step) => step.name), name].join(' -> ')}\n`;
  const short = shorterLived(registry, consumer, dependency);
  if (short) {
    return new MortiseError(
      'LEVEL_MISMATCH',
      `${consumer.name} in ${consumer.module.name} lives at ${consumer.level}, so it would outlive ${name}, which ` +
        `lives at ${short.level}.${drawn}Move ${consumer.name} to providersPer${short.level}, or ${name} to ` +
        `providersPer${consumer.level}.`,
    );
  }
  const head = chain[0]!;
  return new MortiseError(
    'MISSING_PROVIDER',
    `${head.name} in ${head.module.name} needs ${name}.${drawn}${adviceFor(registry, consumer, dependency)}`,
  );
}

function adviceFor(registry: Registry, { module, level, name: asker }: Consumer, dependency: Dependency): string {
  const { token } = dependency;
  const name = tokenName(token);
  if ((dependency.fromSelf || dependency.skipSelf) && registry.lookUp(module, level, { token })) {
    return `${name} is provided, but \`@${dependency.fromSelf ? 'fromSelf' : 'skipSelf'}()\` rules out its level.`;
  }
  const imports = (home: Binding['module']): boolean =>
    (module.base ?? module).imports.some((edge) => edge.module === home);
  const providers = registry.byToken.get(token) ?? [];
  const elsewhere = providers.find((binding) => imports(binding.module)) ?? providers[0];
  if (elsewhere) {
    const home = elsewhere.module;
    if (!registry.chain(level, module).includes(elsewhere.level)) {
      return `${home.name} provides ${name} at ${elsewhere.level}, but ${asker} lives at ${level}. Move one of them.`;
    }
    const importIt = `add ${home.name} to ${module.name}'s \`imports\``;
    if (registry.exporters.get(token)?.includes(home)) return `${home.name} exports ${name}: ${importIt}.`;
    const also = imports(home) ? '' : `, and ${importIt}`;
    return `${home.name} provides ${name} but does not export it. Add it to that module's \`exports\`${also}.`;
  }
  const owner = token instanceof InjectionToken ? token.options.owner?.() : undefined;
  if (owner) return `${name} comes with ${owner.name}. Import that module.`;
  const namesake = [...registry.byToken.keys()].some((other) => tokenName(other) === name);
  return (
    `Add ${name} to ${module.name}'s providersPer${level}, or import a module that exports it.` +
    (namesake ? ` Another token named ${name} is provided, but tokens are compared by reference.` : '')
  );
}

/** Providers are checked in the order they are listed, so the chain's first links may not have been walked yet. */
function withDependants(registry: Registry, path: readonly Consumer[]): Consumer[] {
  const dependants = new Map<Consumer, Binding>();
  for (const binding of [...registry.byToken.values()].flat()) {
    try {
      for (const dependency of binding.recipe.dependencies(binding.module.name)) {
        const found = bindingsOf(registry.lookUp(binding.module, binding.level, dependency));
        for (const needed of found) if (!dependants.has(needed)) dependants.set(needed, binding);
      }
    } catch {
      // That provider's own mistake is reported when its turn comes.
    }
  }
  const chain = [...path];
  for (let next = dependants.get(chain[0]!); next instanceof Binding && !chain.includes(next);) {
    chain.unshift(next);
    next = dependants.get(next);
  }
  return chain;
}
