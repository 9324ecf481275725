import { flatten } from '../collections.js';
import type { Binding } from '../di/binding.js';
import { sameDefinition } from '../di/definition.js';
import type { Class } from '../di/token.js';
import { MortiseError } from '../errors.js';
import { checkIds, checkKeys } from '../modules/checks.js';
import type { ModuleGraph } from '../modules/graph.js';
import { modulesOnlyIn } from '../modules/transaction.js';
import type { GenerationManager } from './generation-manager.js';

/** The changes that make up a replacement which stops first. `restore` undoes `stop`. */
type Steps = Record<'stop' | 'start' | 'restore', () => Promise<void>>;

/** Goes from the live modules to `next` by way of `gap`, which has neither the old module nor the new one. */
export async function stopThenStart(
  generations: GenerationManager,
  gap: ModuleGraph,
  next: ModuleGraph,
  steps: Steps,
): Promise<void> {
  const live = generations.live.graph;
  // What can be refused without building anything is refused while the old module still serves.
  checkIds(next);
  checkKeys(next);
  assertNoDependants(live, gap);
  await steps.stop();
  await generations.settled();
  try {
    await steps.start();
  } catch (startError) {
    await steps.restore().catch((restoreError: unknown) => {
      if (generations.closing) return;
      throw new MortiseError(
        'MODULE_NOT_RESTORED',
        `The application goes on without ${modulesOnlyIn(live, gap).join(', ')}. Call \`rollback()\` to try again.\n` +
          `  Its replacement failed: ${String(startError)}\n  Putting it back failed: ${String(restoreError)}`,
        { cause: new AggregateError([startError, restoreError]) },
      );
    });
    throw startError;
  }
}

/** An id may name one import of a module that has others. Then the module would stay, and keep what it holds. */
export function assertCanStop(target: string | Class, live: ModuleGraph, gap: ModuleGraph): void {
  const { key, name } = live.modules.find((module) => module.isNamedBy(target))!;
  const kept = gap.modules.find((module) => module.key === key);
  if (!kept) return;
  const importer = gap.modules.find(({ edges }) => edges.some((edge) => edge.module === kept))!;
  const fix = 'Name its class, to replace it everywhere.';
  throw new MortiseError('MODULE_IN_USE', `${name} cannot stop first: ${importer.name} imports it too. ${fix}`);
}

/** Even a dependant that could do without the module would be built twice, and would work without it in between. */
function assertNoDependants(live: ModuleGraph, gap: ModuleGraph): void {
  const keys = new Set(gap.modules.map(({ key }) => key));
  const types = new Set(gap.modules.map(({ type }) => type));
  const { all, implicit, perApp } = live.root.container.registry;
  // A class's App providers are declared by its first instance, and stay while any instance does.
  const isDeclared = ({ module, level, isFromEntry }: Binding): boolean =>
    keys.has((module.base ?? module).key) || (level === 'App' && !isFromEntry && types.has(module.type));
  const stays = (binding: Binding): boolean =>
    isDeclared(binding) ||
    (binding.level === 'App' &&
      (perApp.get(binding.token) ?? []).some((b) => isDeclared(b) && sameDefinition(b.definition, binding.definition)));

  for (const dependant of [...all, ...implicit].filter(stays)) {
    const lost = [...flatten(dependant.links ?? []), ...dependant.captured].find((binding) => !stays(binding));
    if (!lost) continue;
    throw new MortiseError(
      'MODULE_IN_USE',
      `${lost.module.name} cannot stop first: ${dependant.name} in ${dependant.module.name} depends on its ` +
        `${lost.name}. Replace a module that brings both, or leave out \`stopFirst\`.`,
    );
  }
}
