import { isDeepStrictEqual } from 'node:util';
import { MortiseError, type Warning } from '../errors.js';
import type { ModuleNode, Resolution } from '../modules/module.js';
import type { Binding } from './binding.js';
import { importedBy, offeredByWinner, offeredThrough } from './exports.js';
import type { LevelName } from './levels.js';
import { sameRecipe } from './recipe.js';
import type { Registry } from './registry.js';
import { type Token, tokenName } from './token.js';

/** Throws at the first collision that nothing settles, and warns of resolutions that settle nothing. */
export function checkCollisions(registry: Registry, modules: readonly ModuleNode[]): Warning[] {
  const warnings = modules.flatMap((module) =>
    module.resolutions.flatMap((resolution) => checkResolution(registry, modules, module, resolution)),
  );
  for (const token of registry.perApp.keys()) {
    const pair = rivalPair(registry.contendersPerApp(token));
    if (pair) throw collision(registry, registry.root, pair);
  }
  for (const [token, homes] of registry.exporters) {
    if (homes.length < 2) continue;
    const offers = registry.offers(token)!;
    for (const module of new Set([...offers.keys()].flatMap((outlet) => outlet.importers))) {
      const imported = importedBy(module, token, offers);
      for (const level of new Set(imported.map((binding) => binding.level))) {
        const pair = rivalPair(imported.filter((binding) => binding.level === level));
        if (pair && !declares(module, token, level)) throw collision(registry, module, pair);
      }
    }
  }
  return warnings;
}

function declares(module: ModuleNode, token: Token, level: LevelName): boolean {
  return module.bindings.get(token)?.some((binding) => binding.level === level && !binding.fallback) ?? false;
}

function rivalPair(bindings: readonly Binding[]): [Binding, Binding] | undefined {
  const [first, ...rest] = bindings.filter((binding) => !binding.multi && !binding.fallback);
  const second = rest.find((other) => !interchangeable(first!, other));
  return second && [first!, second];
}

/** Below App, one class in two modules is two instances with their own dependencies, so only values can agree. */
function interchangeable(a: Binding, b: Binding): boolean {
  if (a.kind === 'value' && b.kind === 'value' && a.module.type === b.module.type) {
    return isDeepStrictEqual(a.recipe.source, b.recipe.source);
  }
  if (a.level !== 'App' && a.kind !== 'value') return false;
  const needs = ({ recipe, module }: Binding): Token[] => recipe.dependencies(module.name).map(({ token }) => token);
  return sameRecipe(a.recipe, b.recipe) && needs(a).every((token, index) => token === needs(b)[index]);
}

function collision(registry: Registry, module: ModuleNode, pair: [Binding, Binding]): MortiseError {
  const { token, level } = pair[0];
  const name = tokenName(token);
  const [first, second] = pair.map((binding) => {
    const edge = module.imports.find(({ outlet }) => registry.offers(token)?.get(outlet)?.includes(binding));
    const through = edge && edge.module !== binding.module ? ` (through ${edge.module.name})` : '';
    return binding.module.name + through;
  });
  const situation =
    level === 'App'
      ? `${first} and ${second} give ${name} different providersPerApp.`
      : `${module.name} imports different providers of ${name}, at ${level}, from ${first} and ${second}.`;
  const sameClass = pair[0].module.type === pair[1].module.type;
  return new MortiseError(
    'PROVIDER_COLLISION',
    `${situation}\nChoose one by adding this line to ${module.name}:\n` +
      `  resolvedCollisionsPer${level}: [[${name}, ${sameClass ? "'the id of its import'" : pair[1].module.name}]]\n` +
      `or declare ${name} in ${module.name}'s own providersPer${level}.`,
  );
}

function checkResolution(
  registry: Registry,
  modules: readonly ModuleNode[],
  module: ModuleNode,
  { token, level, winner, winnerName }: Resolution,
): Warning[] {
  const offers = registry.offers(token) ?? new Map();
  const atLevel = (bindings: readonly Binding[]): Binding[] => bindings.filter((binding) => binding.level === level);
  const [isThere, fromWinner, rivals] =
    level === 'App'
      ? [
          modules.some((other) => other.isNamedBy(winner)),
          (registry.perApp.get(token) ?? []).filter((binding) => binding.module.isNamedBy(winner)),
          registry.contendersPerApp(token, false),
        ]
      : [
          module.imports.some((edge) => edge.isNamedBy(winner)),
          atLevel(offeredByWinner(module.imports, offers, winner)),
          declares(module, token, level) ? [] : atLevel(offeredThrough(module.imports, offers)),
        ];

  const entry = `${module.name}'s resolvedCollisionsPer${level} picks ${winnerName} for ${tokenName(token)}`;
  if (isThere && fromWinner.length === 0) {
    const verb = level === 'App' ? 'provide' : 'export';
    throw new MortiseError(
      'INVALID_COLLISION_WINNER',
      `${entry}, but that module does not ${verb} it at ${level}. Name a module that does, or remove the entry.`,
    );
  }
  if (rivalPair(rivals)) return [];
  return [{ code: 'NOTHING_TO_SETTLE', message: `${entry}, but nothing collides at present. The entry can go.` }];
}
