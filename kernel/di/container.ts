import { walk } from '../collections.js';
import { MortiseError, type Warning } from '../errors.js';
import type { ModuleGraph } from '../modules/graph.js';
import type { ModuleNode } from '../modules/module.js';
import type { Task, Watchdog } from '../tasks.js';
import { Binding, bindingsOf, type Link } from './binding.js';
import type { CellStore } from './cell.js';
import { checkCollisions } from './collisions.js';
import { isLongLived, type LevelChains, type LevelName } from './levels.js';
import { instantiate } from './lifecycle.js';
import { type Consumer, Linker } from './linker.js';
import type { Provider } from './provider.js';
import { contextRecipe, recipeOf } from './recipe.js';
import type { Dependency } from './reflection.js';
import { Registry } from './registry.js';
import { type Class, InjectionToken } from './token.js';

/** One generation's providers, from their declarations to the App and Mod instances. */
export class Container {
  readonly registry: Registry;
  readonly linker: Linker;
  #sealed = false;

  constructor(
    private readonly graph: ModuleGraph,
    levels: LevelChains,
    readonly cells: CellStore,
    private readonly watchdog: Watchdog,
    readonly dispose: (disposals: Task[]) => Promise<void>,
  ) {
    this.registry = new Registry(graph.root, levels);
    this.linker = new Linker(this.registry, (binding) => this.#assignCell(binding));
    const seen = new Set<Class>();
    for (const module of graph.modules) {
      module.container = this;
      this.#declare(module, !seen.has(module.type));
      seen.add(module.type);
    }
  }

  add(module: ModuleNode, level: LevelName, provider: Provider): void {
    const binding = new Binding(
      recipeOf(provider, `a call that adds to ${module.name}`),
      level,
      module,
      !!module.entry,
    );
    if (this.#sealed) {
      const fix = "Add providers during an extension's `init`, and await what does so.";
      throw new MortiseError('LATE_PROVIDER', `${binding.name} was added to ${module.name} after the checks. ${fix}`);
    }
    this.registry.add(binding);
    this.linker.assertUnchangedBy(binding);
  }

  /** Builds a long-lived dependency now, with what it needs and nothing more. */
  async build(consumer: Consumer, dependency: Dependency): Promise<Link> {
    const link = this.linker.resolve(consumer, dependency);
    await this.#fill(bindingsOf(link));
    return link;
  }

  /** Checks every provider, used or not. No more can be added afterwards. */
  check(): Warning[] {
    this.#sealed = true;
    this.linker.seal();
    const warnings = checkCollisions(this.registry, this.graph.modules);
    for (const module of this.graph.modules) {
      for (const layer of [module, ...module.layers]) {
        for (const binding of layer.providers)
          if (binding.state !== 'linked' && binding.active) this.linker.link(binding);
      }
    }
    for (const [token, [first]] of this.registry.byToken) {
      const owner = first!.multi && token instanceof InjectionToken ? token.options.owner?.() : undefined;
      if (!owner || this.graph.modules.some((module) => module.type === owner)) continue;
      throw new MortiseError(
        'UNUSED_PROVIDER',
        `${first!.module.name} provides ${first!.name}, but only ${owner.name} acts on that token. Import it.`,
      );
    }
    return warnings;
  }

  /** Builds the App and Mod instances that do not exist yet. */
  buildAll(): Promise<void> {
    return this.#fill(this.graph.modules.flatMap((module) => module.providers));
  }

  #declare(module: ModuleNode, isFirstOfClass: boolean): void {
    const declare = (
      providers: Iterable<Provider> = [],
      level: LevelName,
      isSetting: boolean,
      builtIn = false,
    ): void => {
      const where = `${module.name}'s ${builtIn ? 'builtIns' : `providersPer${level}`}`;
      for (const provider of providers) {
        this.registry.add(new Binding(recipeOf(provider, where), level, module, isSetting), builtIn);
      }
    };
    for (const level of this.registry.levels.keys() as Iterable<LevelName>) {
      const key = `providersPer${level}` as const;
      if (module.declared[key] && (level !== 'App' || isFirstOfClass)) declare(module.declared[key], level, false);
      if (module.entry?.[key]) declare(module.entry[key], level, true);
    }
    const { defines } = module.declared;
    if (!defines || !isFirstOfClass) return;
    for (const { name, context } of defines.levels ?? []) {
      if (context) this.registry.add(new Binding(contextRecipe(context), name, module, false), true);
    }
    for (const [level, providers] of Object.entries(defines.builtIns ?? {})) {
      declare(providers, level as LevelName, false, true);
    }
  }

  #assignCell(binding: Binding): void {
    if (!isLongLived(binding.level)) return;
    const inputs = binding.needs.map((needed) => needed.cell);
    // An App provider belongs to no one module: it stays while any module declares it.
    binding.cell = this.cells.claim(binding.level === 'App' ? '' : binding.module.key, binding.recipe, inputs);
  }

  async #fill(wanted: readonly Binding[]): Promise<void> {
    const unbuilt = new Set<Binding>();
    const skips = (binding: Binding): boolean => binding.cell?.ready !== false || unbuilt.has(binding);
    for (const start of wanted) {
      if (skips(start)) continue;
      walk(start, { enter: (next) => (skips(next) ? undefined : next.needs), leave: (next) => unbuilt.add(next) });
    }
    for (const binding of unbuilt) {
      this.watchdog.assertActive();
      const { recipe, cell, name, module } = binding;
      const args = binding.links.map(valueOf);
      if (recipe.kind === 'value' || recipe.kind === 'alias') {
        cell!.set(recipe.create(args));
        continue;
      }
      const made = cell!.fill(() => instantiate(recipe, args, cell!));
      if (made instanceof Promise) await this.watchdog.watch(`Creating ${name} in ${module.name}`, made);
    }
  }
}

/** The instance, or the instances, of a long-lived link that has been built. */
export function valueOf(link: Link): unknown {
  return link instanceof Binding ? link.cell!.value : link?.map((binding) => binding.cell!.value);
}
