import { append } from '../collections.js';
import { CellStore } from '../di/cell.js';
import { Container, valueOf } from '../di/container.js';
import type { Provider } from '../di/provider.js';
import type { Token } from '../di/token.js';
import type { ReportFailure, Warning } from '../errors.js';
import type { ExtensionGroup } from '../extensions/extension.js';
import { type ExtensionRun, runExtensions } from '../extensions/run.js';
import { checkExports, checkIds, checkVocabulary, unreadMeta } from '../modules/checks.js';
import type { ModuleGraph } from '../modules/graph.js';
import type { ModuleNode, ModuleRef } from '../modules/module.js';
import { runAll, type Task, timerDelay, Watchdog } from '../tasks.js';

/** The application as built from one set of modules. Start-up makes the first, and each change another. */
export interface Generation {
  readonly root: ModuleRef;
  readonly modules: readonly ModuleRef[];
  /** The extensions, in the order that they ran. */
  readonly extensions: readonly ExtensionRun[];
  readonly warnings: readonly Warning[];
  /** What each member of a group returned. */
  results<Result>(group: ExtensionGroup<Result>): Result[];
  /** Marks the start of work that needs this generation's providers to stay open. Pair it with `leave()`. */
  enter(): void;
  leave(): void;
}

/** What a generation needs from its application. It outlives them all, so it must refer to none. */
export interface Host {
  readonly hookTimeoutMs: number;
  readonly drainTimeoutMs: number;
  readonly providers: Provider[];
  readonly report: ReportFailure;
  readonly dispose: (disposals: Iterable<Task>) => Promise<void>;
  readonly disposeLate: (disposal: Task) => void;
}

export class BuiltGeneration implements Generation {
  readonly root: ModuleNode;
  readonly modules: readonly ModuleNode[];
  readonly extensions: ExtensionRun[] = [];
  readonly warnings: Warning[] = [];
  readonly commitHooks: Task[] = [];
  readonly retireHooks: { name: string; run(next: Generation | undefined): unknown }[] = [];
  readonly watchdog: Watchdog;
  readonly #cells: CellStore;
  readonly #results = new Map<ExtensionGroup, unknown[]>();
  #container: Container | undefined;
  #disposeHooks: Task[] | undefined = [];
  #working = 0;
  #onIdle: (() => void) | undefined;

  constructor(
    readonly graph: ModuleGraph,
    previous: BuiltGeneration | undefined,
    private readonly host: Host,
  ) {
    this.root = graph.root;
    this.modules = graph.modules;
    this.watchdog = new Watchdog(host.hookTimeoutMs);
    this.#cells = new CellStore(previous && previous.#cells, host.disposeLate);
  }

  /** The module graph, then the extensions, then the checks, then the remaining providers. */
  async prepare(): Promise<void> {
    const { graph, host } = this;
    checkIds(graph);
    const container = new Container(graph, checkVocabulary(graph), this.#cells, this.watchdog, host.dispose);
    this.#container = container;
    for (const provider of host.providers) graph.root.addProvider('App', provider);
    // What a rewriter puts in a provider's place may have any token, so nothing could be taken as settled.
    if (!graph.rewriter.provider) container.linker.carryOver(graph.modules);
    await runExtensions(this, container);
    graph.rewriter.done?.();
    checkExports(graph, container.registry);
    this.warnings.push(...container.check(), ...unreadMeta(graph));
    await container.buildAll();
  }

  get<T>(token: Token<T>, optional: boolean | undefined): T {
    const consumer = { name: 'app.get()', module: this.root, level: 'Mod' } as const;
    return valueOf(this.root.container.linker.resolve(consumer, { token, optional })) as T;
  }

  results<Result>(group: ExtensionGroup<Result>): Result[] {
    return [...(this.#results.get(group) ?? [])] as Result[];
  }

  record(group: ExtensionGroup, result: unknown, run: ExtensionRun): void {
    append(this.#results, group, result);
    this.extensions.push(run);
  }

  addDisposeHook(hook: Task): void {
    // An `init` that missed its deadline may go on, and register this after the generation was abandoned.
    if (this.#disposeHooks) this.#disposeHooks.push(hook);
    else this.host.disposeLate(hook);
  }

  enter(): void {
    this.#working++;
  }

  leave(): void {
    if (--this.#working === 0) this.#onIdle?.();
  }

  /** Stops new work, waits for what is in flight up to the deadline, and disposes. `others` are waited for first. */
  async retire(next: Generation | undefined, others: readonly Promise<void>[] = []): Promise<void> {
    const { report, hookTimeoutMs, drainTimeoutMs } = this.host;
    const deadline = performance.now() + drainTimeoutMs;
    // A hook may itself wait for work to drain, which must neither time it out nor keep another from stopping its own.
    const watchdog = new Watchdog(hookTimeoutMs + drainTimeoutMs);
    const stops = this.retireHooks.toReversed().map((hook) => ({ name: hook.name, run: () => hook.run(next) }));
    await Promise.all(stops.map((stop) => runAll([stop], report, watchdog)));
    if (this.#working > 0) await this.#drain(deadline - performance.now());
    await Promise.all(others);
    await this.host.dispose(this.#disposal());
  }

  abandon(cause: Error): Promise<void> {
    this.watchdog.cancel(cause);
    // An `init` that missed its deadline may go on, and must not be handed the live instances.
    this.#container?.linker.undoCarryOver();
    return this.host.dispose(this.#disposal());
  }

  *#disposal(): Iterable<Task> {
    const hooks = this.#disposeHooks ?? [];
    this.#disposeHooks = undefined;
    yield* hooks.reverse();
    yield* this.#cells.release();
  }

  #drain(limitMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timerDelay(limitMs));
      this.#onIdle = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
