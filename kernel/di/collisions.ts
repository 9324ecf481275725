import { isDeepStrictEqual } from 'node:util';
import { MortiseError, type Warning } from '../errors.js';
import type { ModuleNode, Resolution } from '../modules/module.js';
import type { Binding } from './binding.js';
import { isExclusive, Offers, reExported } from './exports.js';
import { sameItems, sameRecipe } from './recipe.js';
import type { Registry } from './registry.js';
import { type Token, tokenName } from './token.js';

/** Throws at the first collision that nothing settles, and warns of resolutions that settle nothing. */
export function checkCollisions(registry: Registry, modules: readonly ModuleNode[]): Warning[] {
  const { root } = registry;
  const resolutions = modules.flatMap((module) => module.resolutions);
  const warnings = resolutions.flatMap((resolution) => checkResolution(registry, modules, resolution));
  for (const token of registry.perApp.keys()) assertNoRivals(root, registry.contendersPerApp(token));
  for (const offers of registry.exported.values()) {
    if (offers.homes.size < 2) continue;
    for (const module of offers.spread().receivers) {
      assertNoRivals(module, offers.receivedBy(module).filter(isOpenIn(module)), offers);
    }
    // Every module gets the root's exports without importing them, so none of them could settle this.
    assertNoRivals(root, offers.of(root.outlets[0]!), offers);
  }
  return warnings;
}

/** Passes the providers that the module does not overrule with one of its own. */
function isOpenIn(module: ModuleNode): (binding: Binding) => boolean {
  return ({ token, level }) => !module.bindings.get(token)?.some((own) => own.level === level && !own.fallback);
}

function rivalPair(bindings: readonly Binding[]): [Binding, Binding] | undefined {
  const exclusive = bindings.filter(isExclusive);
  const firstAt = ({ level }: Binding): Binding => exclusive.find((binding) => binding.level === level)!;
  const rival = exclusive.find((other) => other !== firstAt(other) && !interchangeable(firstAt(other), other));
  return rival && [firstAt(rival), rival];
}

/** Below App, one class in two modules is two instances with their own dependencies, so only values can agree. */
function interchangeable(a: Binding, b: Binding): boolean {
  if (a.kind === 'value' && b.kind === 'value' && a.module.type === b.module.type) {
    return isDeepStrictEqual(a.recipe.source, b.recipe.source);
  }
  const needs = ({ recipe, module }: Binding): Token[] => recipe.dependencies(module.name).map(({ token }) => token);
  return (a.level === 'App' || a.kind === 'value') && sameRecipe(a.recipe, b.recipe) && sameItems(needs(a), needs(b));
}

function assertNoRivals(module: ModuleNode, bindings: readonly Binding[], offers?: Offers): void {
  const pair = rivalPair(bindings);
  if (!pair) return;
  const [name, level] = [tokenName(pair[0].token), pair[0].level];
  const [first, second] = pair.map((binding) => {
    const via = module.imports.find(({ outlet }) => offers?.of(outlet).includes(binding))?.module ?? binding.module;
    return binding.module.name + (via === binding.module ? '' : ` (through ${via.name})`);
  });
  const situation = offers
    ? `${module.name} imports different providers of ${name}, at ${level}, from ${first} and ${second}.`
    : `${first} and ${second} give ${name} different providersPerApp.`;
  const winner = pair[0].module.type === pair[1].module.type ? "'the id of its import'" : pair[1].module.name;
  const otherFix = isOpenIn(module)(pair[0]) ? `declare ${name} in` : `export ${name} from`;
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
  let rivals = registry.contendersPerApp(token, false);
  if (level === 'App') {
    const provides = registry.perApp.get(token)?.some((binding) => binding.module.isNamedBy(winner));
    if (!provides && modules.some((other) => other.isNamedBy(winner))) throw lacks('provide');
  } else {
    const offers = registry.exported.get(token)?.spread() ?? new Offers(token);
    const exports = offers.fromWinner(module, resolution).length > 0;
    if (!exports && module.imports.some((edge) => edge.names.includes(winner))) throw lacks('export');
    const passedOn = offers.through(module.outlets.flatMap(reExported));
    rivals = [...offers.through(module.imports).filter(isOpenIn(module)), ...passedOn];
  }
  if (rivalPair(rivals.filter((binding) => binding.level === level))) return [];
  return [{ code: 'NOTHING_TO_SETTLE', message: `${entry}, but nothing collides at present. The entry can go.` }];
}
