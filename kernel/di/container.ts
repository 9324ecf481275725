import { flatten, memoize, walk } from '../collections.js';
import { MortiseError, type Warning } from '../errors.js';
import type { ModuleGraph } from '../modules/graph.js';
import type { ModuleNode } from '../modules/module.js';
import type { Watchdog } from '../tasks.js';
import { Binding, type Consumer, type Link } from './binding.js';
import type { CellStore } from './cell.js';
import { checkCollisions } from './collisions.js';
import { constructorWarnings } from './constructors.js';
import { definitionOf } from './definition.js';
import { isLongLived, type LevelChains, type LevelName } from './levels.js';
import { instantiate, takeOwnership } from './lifecycle.js';
import { Linker } from './linker.js';
import type { Provider } from './provider.js';
import type { Dependency } from './reflection.js';
import { Registry } from './registry.js';
import type { Runtime } from './runtime.js';
import type { Class, Token } from './token.js';

interface RunningExtension {
  readonly type: Class;
  readonly module: ModuleNode;
  readonly injected: Link;
}

/** One generation's providers, from their declarations to the App and Mod instances. */
export class Container {
  readonly registry: Registry;
  readonly linker: Linker;
  /** The extension whose turn it is. */
  extension: RunningExtension | undefined;

  constructor(
    private readonly graph: ModuleGraph,
    levels: LevelChains,
    readonly cells: CellStore,
    private readonly watchdog: Watchdog,
    readonly runtime: Runtime,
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
    const definition = definitionOf(provider, `a call that adds to ${module.name}`);
    const binding = new Binding(definition, level, module, module.entry !== undefined);
    if (this.linker.isSealed) {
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

  /** The same for a caller that cannot wait. After start-up, only a token's default can still be unbuilt. */
  buildNow(consumer: Consumer, dependency: Dependency): Link {
    const link = this.linker.resolve(consumer, dependency);
    if (!link.some(needsInstance)) return link;
    for (const pending of this.#create(link)) {
      pending.catch((error: unknown) => this.runtime.report(error, consumer.name));
      const fix = 'Inject it into a provider, or use `await module.get(token)`.';
      throw new MortiseError(
        'INVALID_SCOPE',
        `${consumer.name} cannot wait for ${link[0]!.name}, which is async. ${fix}`,
      );
    }
    return link;
  }

  /** Checks every provider that is in force, used or not. No more can be added afterwards. */
  check(): Warning[] {
    this.linker.seal();
    const warnings = checkCollisions(this.registry, this.graph.modules);
    // A token's App providers are looked up once: all modules see the same, and each may have brought one.
    const perApp = new Map<Token, Link>();
    for (const binding of this.registry.all) {
      const { token, level, module, useClass } = binding;
      const inForce = level === 'App' && memoize(perApp, token, () => module.find(token, level));
      if (!binding.links && !(inForce ? inForce.includes(binding) : binding.active)) continue;
      this.linker.link(binding.outermost);
      if (useClass) warnings.push(...constructorWarnings(useClass, module.name));
    }
    return warnings;
  }

  /** Builds the App and Mod instances that do not exist yet. */
  buildAll(): Promise<void> {
    return this.#fill([...this.registry.all, ...this.registry.implicit]);
  }

  #declare(module: ModuleNode, providers: Iterable<Provider>, level: LevelName, from: string): void {
    const where = `${module.name}'s ${from === 'builtIns' ? from : `providersPer${level}`}`;
    for (const provider of providers) {
      this.#register(new Binding(definitionOf(provider, where), level, module, from === 'entry'), from === 'builtIns');
    }
  }

  #declareBuiltIns(module: ModuleNode): void {
    const { levels = [], builtIns = {} } = module.declared.defines!;
    for (const { name: level, context: token } of levels) {
      const definition = token && definitionOf({ token, useValue: token }, `${module.name}'s levels`);
      if (definition) this.registry.add(new Binding({ ...definition, kind: 'context' }, level, module), true);
    }
    for (const [level, list = []] of Object.entries(builtIns))
      this.#declare(module, list, level as LevelName, 'builtIns');
  }

  #register(binding: Binding, isBuiltIn = false): void {
    const replacements = this.graph.rewriter.provider?.(binding);
    if (!replacements) return this.registry.add(binding, isBuiltIn);
    const { level, module, isFromEntry } = binding;
    for (const provider of replacements) {
      this.registry.add(
        new Binding(definitionOf(provider, 'the replacements'), level, module, isFromEntry, true),
        isBuiltIn,
      );
    }
  }

  async #fill(wanted: readonly Binding[]): Promise<void> {
    for (const pending of this.#create(wanted)) await pending;
  }

  /** Creates instances, dependencies first. It yields where one is async, and the caller must wait for that. */
  *#create(wanted: readonly Binding[]): Iterable<Promise<unknown>> {
    const unbuilt = new Set<Binding>();
    const enter = (binding: Binding): Link | undefined =>
      needsInstance(binding) && !unbuilt.has(binding) ? flatten(binding.links!) : undefined;
    const leave = (binding: Binding): unknown => unbuilt.add(binding);
    for (const start of wanted.filter(needsInstance)) walk(start, { enter, leave });
    for (const { definition, cell, links, name, module } of unbuilt) {
      this.watchdog.assertActive();
      const args = links!.map(valueOf);
      if (definition.kind === 'value' || definition.kind === 'alias') {
        // Not through `fill`, which would unwrap a value that is a promise.
        if (!cell!.ready) void takeOwnership(cell!.set(definition.create(args)), definition, args, cell!);
        continue;
      }
      const made = cell!.fill(() => this.runtime.asyncContext.detach(() => instantiate(definition, args, cell!)));
      if (made instanceof Promise) yield this.watchdog.watch(`Creating ${name} in ${module.name}`, made);
    }
  }
}

/** Only linked providers have a cell. A value lasts as long as its module at any level, and needs an owner too. */
function needsInstance({ cell, level, kind }: Binding): boolean {
  return cell?.ready === false && (isLongLived(level) || kind === 'value');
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
