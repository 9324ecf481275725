import { remember, walk } from '../collections.js';
import { MortiseError, type Warning } from '../errors.js';
import type { ModuleGraph } from '../modules/graph.js';
import type { ModuleNode } from '../modules/module.js';
import type { Task, Watchdog } from '../tasks.js';
import { Binding, type Link } from './binding.js';
import type { CellStore } from './cell.js';
import { checkCollisions } from './collisions.js';
import type { LevelChains, LevelName } from './levels.js';
import { instantiate } from './lifecycle.js';
import { type Consumer, Linker } from './linker.js';
import type { Provider } from './provider.js';
import { recipeOf } from './recipe.js';
import type { Dependency } from './reflection.js';
import { Registry } from './registry.js';
import { type Class, InjectionToken, type Token } from './token.js';

/** One generation's providers, from their declarations to the App and Mod instances. */
export class Container {
  readonly registry: Registry;
  readonly linker: Linker;

  constructor(
    private readonly graph: ModuleGraph,
    levels: LevelChains,
    readonly cells: CellStore,
    private readonly watchdog: Watchdog,
    readonly dispose: (disposals: Task[]) => Promise<void>,
  ) {
    this.registry = new Registry(graph.root, levels);
    this.linker = new Linker(this.registry, cells);
    const lists = [...levels.keys()].map((level) => ({ level, key: `providersPer${level}` as const }));
    const seen = new Set<Class>();
    for (const module of graph.modules) {
      module.container = this;
      const { declared, entry, type } = module;
      for (const { level, key } of lists) {
        if (declared[key] && (level !== 'App' || !seen.has(type))) this.#declare(module, declared[key], level, 'class');
        if (entry?.[key]) this.#declare(module, entry[key], level, 'entry');
      }
      if (declared.defines && !seen.has(type)) this.#declareBuiltIns(module);
      seen.add(type);
    }
  }

  add(module: ModuleNode, level: LevelName, provider: Provider): void {
    const recipe = recipeOf(provider, `a call that adds to ${module.name}`);
    const binding = new Binding(recipe, level, module, module.entry !== undefined);
    if (this.linker.isSealed) {
      const fix = "Add providers during an extension's `init`, and await what does so.";
      throw new MortiseError('LATE_PROVIDER', `${binding.name} was added to ${module.name} after the checks. ${fix}`);
    }
    this.linker.makeWayFor(binding.token);
    this.#register(binding);
    this.linker.assertUnchangedBy(binding);
  }

  /** Builds a long-lived dependency now, with what it needs and nothing more. */
  async build(consumer: Consumer, dependency: Dependency): Promise<Link> {
    const link = this.linker.resolve(consumer, dependency);
    await this.#fill(link);
    return link;
  }

  /** Checks every provider, used or not. No more can be added afterwards. */
  check(): Warning[] {
    this.linker.seal();
    const warnings = checkCollisions(this.registry, this.graph.modules);
    const { all } = this.registry;
    // A token's App providers are sought once: all modules see the same, and each may have brought one.
    const perApp = new Map<Token, Link>();
    for (const binding of all.filter(({ links }) => !links)) {
      const { token, level, module } = binding;
      const inForce = level === 'App' && remember(perApp, token, () => module.find(token, level));
      if (inForce ? inForce.includes(binding) : binding.active) this.linker.link(binding);
    }
    for (const binding of all.filter(({ multi }) => multi)) {
      const owner = binding.token instanceof InjectionToken && binding.token.options.owner?.();
      if (!owner || this.graph.modules.some((module) => module.isNamedBy(owner))) continue;
      const fix = `only ${owner.name} acts on that token. Import it.`;
      throw new MortiseError('UNUSED_PROVIDER', `${binding.module.name} provides ${binding.name}, but ${fix}`);
    }
    return warnings;
  }

  /** Builds the App and Mod instances that do not exist yet. */
  buildAll(): Promise<void> {
    return this.#fill(this.registry.all);
  }

  #declare(module: ModuleNode, providers: Iterable<Provider>, level: LevelName, from: string): void {
    const where = `${module.name}'s ${from === 'builtIns' ? from : `providersPer${level}`}`;
    for (const provider of providers) {
      this.#register(new Binding(recipeOf(provider, where), level, module, from === 'entry'), from === 'builtIns');
    }
  }

  #declareBuiltIns(module: ModuleNode): void {
    const { levels = [], builtIns = {} } = module.declared.defines!;
    for (const { name: level, context: token } of levels) {
      const recipe = token && recipeOf({ token, useValue: token }, `${module.name}'s levels`);
      if (recipe) this.registry.add(new Binding({ ...recipe, kind: 'context' }, level, module, false), true);
    }
    for (const [level, list = []] of Object.entries(builtIns))
      this.#declare(module, list, level as LevelName, 'builtIns');
  }

  #register(binding: Binding, isBuiltIn = false): void {
    const replacements = this.graph.rewriter.provider?.(binding);
    if (!replacements) return this.registry.add(binding, isBuiltIn);
    const { level, module, isSetting } = binding;
    for (const provider of replacements) {
      this.registry.add(new Binding(recipeOf(provider, 'the replacements'), level, module, isSetting, true), isBuiltIn);
    }
  }

  async #fill(wanted: readonly Binding[]): Promise<void> {
    const unbuilt = new Set<Binding>();
    const enter = (binding: Binding): Link | undefined =>
      binding.cell?.ready === false && !unbuilt.has(binding) ? binding.dependencies : undefined;
    const leave = (binding: Binding): unknown => unbuilt.add(binding);
    for (const start of wanted.filter(({ cell }) => cell?.ready === false)) walk(start, { enter, leave });
    for (const { recipe, cell, links, name, module } of unbuilt) {
      this.watchdog.assertActive();
      const args = links!.map(valueOf);
      if (recipe.kind === 'value' || recipe.kind === 'alias') {
        cell!.set(recipe.create(args));
        continue;
      }
      const made = cell!.fill(() => instantiate(recipe, args, cell!));
      if (made instanceof Promise) await this.watchdog.watch(`Creating ${name} in ${module.name}`, made);
    }
  }
}

/** The instance, or the instances, of a long-lived link. */
export function valueOf(link: Link): unknown {
  return link[0]?.multi ? link.map(instanceOf) : link[0] && instanceOf(link[0]);
}

export function instanceOf(binding: Binding): unknown {
  if (binding.cell!.ready) return binding.cell!.value;
  const fix = 'Use resolvers from `onCommit` on, or `await module.get(token)` first.';
  throw new MortiseError('INVALID_SCOPE', `${binding.name} in ${binding.module.name} is not built yet. ${fix}`);
}
