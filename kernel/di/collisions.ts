import { isDeepStrictEqual } from 'node:util';
import { MortiseError, type Warning } from '../errors.js';
import type { ModuleNode, Resolution } from '../modules/module.js';
import type { Binding } from './binding.js';
import { isExclusive, TokenExports, reExported } from './exports.js';
import { sameItems, sameDefinition } from './definition.js';
import type { Registry } from './registry.js';
import { type Token, tokenName } from './token.js';

/** Throws at the first collision that nothing settles, and warns of resolutions that settle nothing. */
export function checkCollisions(registry: Registry, modules: readonly ModuleNode[]): Warning[] {
  const { root } = registry;
  const resolutions = modules.flatMap((module) => module.resolutions);
  const warnings = resolutions.flatMap((resolution) => checkResolution(registry, modules, resolution));
  for (const token of registry.perApp.keys()) assertNoCollision(root, registry.candidatesPerApp(token));
  for (const exported of registry.exported.values()) {
    if (exported.homes.size < 2) continue;
    for (const module of exported.propagate().receivers) {
      assertNoCollision(module, exported.receivedBy(module).filter(notOverriddenIn(module)), exported);
    }
    // Every module gets the root's exports without importing them, so none of them could settle this.
    assertNoCollision(root, exported.of(root.exportLists[0]!), exported);
  }
  return warnings;
}

/** A filter for the providers that the module does not override with one of its own. */
function notOverriddenIn(module: ModuleNode): (binding: Binding) => boolean {
  return ({ token, level }) => !module.bindings.get(token)?.some((own) => own.level === level && !own.fallback);
}

function collidingPair(bindings: readonly Binding[]): [Binding, Binding] | undefined {
  const exclusive = bindings.filter(isExclusive);
  const firstAt = ({ level }: Binding): Binding => exclusive.find((binding) => binding.level === level)!;
  const conflicting = exclusive.find((other) => other !== firstAt(other) && !interchangeable(firstAt(other), other));
  return conflicting && [firstAt(conflicting), conflicting];
}

/** Below App, one class in two modules is two instances with their own dependencies, so only values can agree. */
function interchangeable(a: Binding, b: Binding): boolean {
  if (a.kind === 'value' && b.kind === 'value' && a.module.type === b.module.type) {
    return isDeepStrictEqual(a.definition.source, b.definition.source);
  }
  const needs = ({ definition, module }: Binding): Token[] =>
    definition.dependencies(module.name).map(({ token }) => token);
  return (
    (a.level === 'App' || a.kind === 'value') &&
    sameDefinition(a.definition, b.definition) &&
    sameItems(needs(a), needs(b))
  );
}

function assertNoCollision(module: ModuleNode, bindings: readonly Binding[], exported?: TokenExports): void {
  const pair = collidingPair(bindings);
  if (!pair) return;
  const [name, level] = [tokenName(pair[0].token), pair[0].level];
  const [first, second] = pair.map((binding) => {
    const via =
      module.imports.find(({ exportList }) => exported?.of(exportList).includes(binding))?.module ?? binding.module;
    return binding.module.name + (via === binding.module ? '' : ` (through ${via.name})`);
  });
  const situation = exported
    ? `${module.name} imports different providers of ${name}, at ${level}, from ${first} and ${second}.`
    : `${first} and ${second} give ${name} different providersPerApp.`;
  const winner = pair[0].module.type === pair[1].module.type ? "'the id of its import'" : pair[1].module.name;
  const otherFix = notOverriddenIn(module)(pair[0]) ? `declare ${name} in` : `export ${name} from`;
  throw new MortiseError(
    'PROVIDER_COLLISION',
    `${situation}\nChoose one by adding this line to ${module.name}:\n` +
      `  resolvedCollisionsPer${level}: [[${name}, ${winner}]]\n` +
      `or ${otherFix} ${module.name}'s own providersPer${level}.`,
  );
}

function checkResolution(registry: Registry, modules: readonly ModuleNode[], resolution: Resolution): Warning[] {
  const { module, token, level, winner, winnerName } = resolution;
  const entry = `${module.name}'s resolvedCollisionsPer${level} picks ${winnerName} for ${tokenName(token)}`;
  const fix = 'Name a module that does, or remove the entry.';
  const lacks = (verb: string): MortiseError =>
    new MortiseError('INVALID_COLLISION_WINNER', `${entry}, but that module does not ${verb} it at ${level}. ${fix}`);
  let candidates = registry.candidatesPerApp(token, false);
  if (level === 'App') {
    const provides = registry.perApp.get(token)?.some((binding) => binding.module.answersTo(winner));
    if (!provides && modules.some((other) => other.answersTo(winner))) throw lacks('provide');
  } else {
    const exported = registry.exported.get(token)?.propagate() ?? new TokenExports(token);
    const exports = exported.fromWinner(module, resolution).length > 0;
    if (!exports && module.imports.some((edge) => edge.aliases.includes(winner))) throw lacks('export');
    const passedOn = exported.through(module.exportLists.flatMap(reExported));
    candidates = [...exported.through(module.imports).filter(notOverriddenIn(module)), ...passedOn];
  }
  if (collidingPair(candidates.filter((binding) => binding.level === level))) return [];
  return [{ code: 'NOTHING_TO_SETTLE', message: `${entry}, but nothing collides at present. The entry can go.` }];
}
