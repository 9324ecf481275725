import { MortiseError } from '../errors.js';
import { Binding, type Consumer, type Use } from './binding.js';
import type { Dependency } from './reflection.js';
import type { Registry } from './registry.js';
import { InjectionToken, type Token, tokenName } from './token.js';

export function circularDependency(cycle: readonly Binding[]): MortiseError {
  const [{ name, module }] = cycle as [Binding];
  const fix = 'Move what they share into a provider of its own. To wrap a longer-lived provider, use `@skipSelf()`.';
  return new MortiseError('CIRCULAR_DEPENDENCY', `${name} in ${module.name} depends on itself.${draw(cycle)}${fix}`);
}

export function tooLate(action: string, token: Token, { consumer, group }: Use): MortiseError {
  return new MortiseError(
    'LATE_PROVIDER',
    `${action} too late: ${consumer.name} in ${consumer.module.name} is already built or compiled with what ` +
      `${tokenName(token)} was before. Order the extension that does this \`before\` the group '${group}', which uses it.`,
  );
}

function draw(chain: readonly { name: string }[]): string {
  return `\n  ${chain.map(({ name }) => name).join(' -> ')}\n`;
}

/** A provider that the consumer's module can see, but at a level that the consumer outlives. */
export function shorterLived(registry: Registry, consumer: Consumer, dependency: Dependency): Binding | undefined {
  if (dependency.fromSelf || dependency.skipSelf) return undefined;
  const [found] = [...registry.levels.keys()].flatMap((level) => registry.lookUp(consumer.module, level, dependency));
  return found?.multi && dependency.optional ? undefined : found;
}

/** `path` ends with the consumer that asked. */
export function unresolved(registry: Registry, path: readonly Consumer[], dependency: Dependency): MortiseError {
  const consumer = path.at(-1)!;
  const name = tokenName(dependency.token);
  const chain = withDependants(registry, path);
  const drawn = draw([...chain, { name }]);
  const short = shorterLived(registry, consumer, dependency);
  if (short) {
    return new MortiseError(
      'LEVEL_MISMATCH',
      `${consumer.name} in ${consumer.module.name} lives at ${consumer.level}, so it would outlive ${name}, which ` +
        `lives at ${short.level}.${drawn}${adviceOnLevels(registry, consumer, short)}`,
    );
  }
  const needs = `${chain[0]!.name} in ${chain[0]!.module.name} needs ${name}.`;
  return new MortiseError('MISSING_PROVIDER', needs + drawn + adviceFor(registry, consumer, dependency));
}

/** It suggests moving only what the user can move: a built-in provider belongs to its level. */
function adviceOnLevels(registry: Registry, consumer: Consumer, short: Binding): string {
  const name = tokenName(short.token);
  const fixes = [
    consumer instanceof Binding
      ? `move ${consumer.name} to providersPer${short.level}`
      : `ask for ${name} inside a ${short.level} scope`,
    registry.isBuiltIn(short)
      ? `pass ${name} to the method that needs it`
      : `${consumer instanceof Binding ? '' : 'move '}${name} to providersPer${consumer.level}`,
  ].join(', or ');
  return `${fixes[0]!.toUpperCase()}${fixes.slice(1)}.`;
}

function adviceFor(registry: Registry, { module, level, name: asker }: Consumer, dependency: Dependency): string {
  const { token } = dependency;
  const name = tokenName(token);
  if ((dependency.fromSelf || dependency.skipSelf) && module.find(token, level).length > 0) {
    return `${name} is provided, but \`@${dependency.fromSelf ? 'fromSelf' : 'skipSelf'}()\` rules out its level.`;
  }
  const imports = (home: Binding['module']): boolean =>
    (module.base ?? module).imports.some((edge) => edge.module === home);
  const providers = registry.byToken.get(token) ?? [];
  const elsewhere = providers.find((binding) => imports(binding.module)) ?? providers[0];
  if (elsewhere) {
    const home = elsewhere.module;
    if (!registry.chain(level, module).includes(elsewhere.level)) {
      const fix = registry.isBuiltIn(elsewhere) ? `Move ${asker}.` : 'Move one of them.';
      return `${home.name} provides ${name} at ${elsewhere.level}, but ${asker} lives at ${level}. ${fix}`;
    }
    const importIt = `add ${home.name} to ${module.name}'s \`imports\``;
    if (registry.exported.get(token)?.homes.has(home)) return `${home.name} exports ${name}: ${importIt}.`;
    const also = imports(home) ? '' : `, and ${importIt}`;
    return `${home.name} provides ${name} but does not export it. Add it to that module's \`exports\`${also}.`;
  }
  const owner =
    token instanceof InjectionToken
      ? (token.options.owner?.().name ?? token.options.feature?.options.owner)
      : undefined;
  if (owner) return `${name} comes with ${owner}. Import that module.`;
  const namesake = [...registry.byToken.keys()].some((other) => tokenName(other) === name);
  return (
    `Add ${name} to ${module.name}'s providersPer${level}, or import a module that exports it.` +
    (namesake ? ` Another token named ${name} is provided, but tokens are compared by reference.` : '')
  );
}

/** Providers are checked in the order they are listed, so the chain's first links may not have been walked yet. */
function withDependants(registry: Registry, path: readonly Consumer[]): Consumer[] {
  const dependants = new Map<Consumer, Binding>();
  for (const binding of registry.all.toReversed()) {
    try {
      for (const needed of binding.dependencies) dependants.set(needed, binding);
    } catch {
      // That provider's own mistake is reported when its turn comes.
    }
  }
  const chain = [...path];
  for (let next; (next = dependants.get(chain[0]!)) && !chain.includes(next);) chain.unshift(next);
  return chain;
}
