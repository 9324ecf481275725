import { walk } from '../collections.js';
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
import { type Class, InjectionToken } from './token.js';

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
    const seen = new Set<Class>();
    for (const module of graph.modules) {
      module.container = this;
      this.#declare(module, !seen.has(module.type));
      seen.add(module.type);
    }
  }

  add(module: ModuleNode, level: LevelName, provider: Provider): void {
    const recipe = recipeOf(provider, `a call that adds to ${module.name}`);
    const binding = new Binding(recipe, level, module, module.entry !== undefined);
    if (!this.linker.answers) {
      const fix = "Add providers during an extension's `init`, and await what does so.";
      throw new MortiseError('LATE_PROVIDER', `${binding.name} was added to ${module.name} after the checks. ${fix}`);
    }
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
    this.linker.answers = undefined;
    const warnings = checkCollisions(this.registry, this.graph.modules);
    for (const binding of this.registry.all) if (!binding.links && binding.active) this.linker.link(binding);
    for (const [token, [first]] of this.registry.byToken) {
      const owner = first!.multi && token instanceof InjectionToken ? token.options.owner?.() : undefined;
      if (!owner || this.graph.modules.some((module) => module.isNamedBy(owner))) continue;
      const fix = `only ${owner.name} acts on that token. Import it.`;
      throw new MortiseError('UNUSED_PROVIDER', `${first!.module.name} provides ${first!.name}, but ${fix}`);
    }
    return warnings;
  }

  /** Builds the App and Mod instances that do not exist yet. */
  buildAll(): Promise<void> {
    return this.#fill(this.registry.all);
  }

  #declare(module: ModuleNode, isFirstOfClass: boolean): void {
    const { declared, entry, name } = module;
    const add = (providers: Iterable<Provider> | undefined, level: LevelName, from: string): void => {
      for (const provider of providers ?? []) {
        const recipe = recipeOf(provider, `${name}'s ${from === 'builtIns' ? from : `providersPer${level}`}`);
        this.#register(new Binding(recipe, level, module, from === 'entry'), from === 'builtIns');
      }
    };
    for (const level of this.registry.levels.keys()) {
      if (level !== 'App' || isFirstOfClass) add(declared[`providersPer${level}`], level, 'class');
      add(entry?.[`providersPer${level}`], level, 'entry');
    }
    const { levels = [], builtIns = {} } = (isFirstOfClass && declared.defines) || {};
    for (const { name: level, context: token } of levels) {
      const recipe = token && recipeOf({ token, useValue: token }, `${name}'s levels`);
      if (recipe) this.registry.add(new Binding({ ...recipe, kind: 'context' }, level, module, false), true);
    }
    for (const [level, providers] of Object.entries(builtIns)) add(providers, level as LevelName, 'builtIns');
  }

  #register(binding: Binding, isBuiltIn = false): void {
    const { level, module, isSetting } = binding;
    const recipes = this.graph.rewriter.provider?.(binding)?.map((other) => recipeOf(other, 'the replacements'));
    const bindings = recipes?.map((recipe) => new Binding(recipe, level, module, isSetting, true)) ?? [binding];
    for (const each of bindings) this.registry.add(each, isBuiltIn);
  }

  async #fill(wanted: readonly Binding[]): Promise<void> {
    const unbuilt = new Set<Binding>();
    const enter = (binding: Binding): Link | undefined =>
      binding.cell?.ready === false && !unbuilt.has(binding) ? binding.dependencies : undefined;
    for (const start of wanted) walk(start, { enter, leave: (binding) => unbuilt.add(binding) });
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
