import { append } from '../collections.js';
import { CellStore } from '../di/cell.js';
import { Container, valueOf } from '../di/container.js';
import type { Runtime } from '../di/runtime.js';
import { InjectionToken, type Token } from '../di/token.js';
import { MortiseError, type Warning } from '../errors.js';
import type { ExtensionGroup } from '../extensions/extension.js';
import { type ExtensionRun, runExtensions } from '../extensions/run.js';
import { checkExports, checkIds, checkKeys, unreadMeta } from '../modules/checks.js';
import type { ModuleGraph } from '../modules/graph.js';
import type { ModuleNode, ModuleRef } from '../modules/module.js';
import { runAll, startTask, type Task, timerDelay, Watchdog } from '../tasks.js';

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

export class BuiltGeneration implements Generation {
  readonly root: ModuleNode;
  readonly modules: readonly ModuleNode[];
  readonly extensions: ExtensionRun[] = [];
  /** The names of the extensions that gave way to others. */
  readonly replacedExtensions: string[] = [];
  readonly warnings: Warning[] = [];
  readonly commitHooks: Task[] = [];
  readonly retireHooks: { name: string; run(next: Generation | undefined): unknown }[] = [];
  readonly watchdog: Watchdog;
  readonly #cells: CellStore;
  readonly #results = new Map<ExtensionGroup, unknown[]>();
  /** The tokens with a default that `app.get()` has asked for. Each generation asks again, to keep their instances. */
  readonly #askedDefaults: Set<Token>;
  /** Cleared when the generation goes live. */
  #liveHooks: Task[] | undefined = [];
  #disposeHooks: Task[] | undefined = [];
  #working = 0;
  #onIdle: (() => void) | undefined;

  constructor(
    readonly graph: ModuleGraph,
    previous: BuiltGeneration | undefined,
    private readonly runtime: Runtime,
  ) {
    this.root = graph.root;
    this.modules = graph.modules;
    this.watchdog = new Watchdog(runtime.hookTimeoutMs);
    this.#cells = new CellStore(previous && previous.#cells, runtime.disposeLate);
    this.#askedDefaults = new Set(previous && previous.#askedDefaults);
  }

  /** The module graph, then the extensions, then the checks, then the remaining providers. */
  async prepare(): Promise<void> {
    const { graph, runtime } = this;
    checkIds(graph);
    const container = new Container(graph, checkKeys(graph), this.#cells, this.watchdog, runtime);
    // These pass through the rewriter like any others, which is how `mortise/testing` learns of each new generation.
    for (const provider of runtime.providers) graph.root.addProvider('App', provider);
    await runExtensions(this, container);
    graph.rewriter.done?.();
    checkExports(graph, container.registry);
    this.warnings.push(...container.check(), ...unreadMeta(graph));
    this.assertStrict();
    for (const token of this.#askedDefaults) {
      // A fresh start would not have asked, so a default that has lost a dependency must not fail the change.
      await this.root.get(token).catch(() => this.#askedDefaults.delete(token));
    }
    await container.buildAll();
  }

  /** Under `strict`, throws the first warning as an error that lists the others too. */
  assertStrict(): void {
    const [first, ...others] = this.warnings;
    if (!first || !this.runtime.strict) return;
    const lines = new Set([first.message, ...others.map(({ code, message }) => `${code}: ${message}`)]);
    throw new MortiseError(first.code, [...lines, 'The option `strict` makes errors of warnings.'].join('\n'));
  }

  get<T>(token: Token<T>, optional: boolean | undefined): T {
    const consumer = { name: 'app.get()', module: this.root, level: 'Mod' } as const;
    if (token instanceof InjectionToken && token.options.default) this.#askedDefaults.add(token);
    return valueOf(this.root.container.buildNow(consumer, { token, optional })) as T;
  }

  warn(warning: Warning): void {
    this.warnings.push(warning);
    // Earlier warnings are emitted together, when the generation goes live.
    if (!this.#liveHooks) this.runtime.warn(warning);
  }

  addLiveHook(hook: Task): void {
    if (this.runtime.dryRun) return;
    if (this.#liveHooks) this.#liveHooks.push(hook);
    else this.#startLiveHook(hook);
  }

  /** Nothing waits for these hooks, because one of them may ask for a change and wait for that. */
  runLiveHooks(): void {
    const hooks = this.#liveHooks!;
    this.#liveHooks = undefined;
    for (const hook of hooks) this.#startLiveHook(hook);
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
    else this.runtime.disposeLate(hook);
  }

  enter(): void {
    this.#working++;
  }

  leave(): void {
    if (--this.#working === 0) this.#onIdle?.();
  }

  /** Stops new work, waits for what is in flight up to the deadline, and disposes. `others` are waited for first. */
  async retire(next: Generation | undefined, others: readonly Promise<void>[] = []): Promise<void> {
    const { report, hookTimeoutMs, drainTimeoutMs } = this.runtime;
    const deadline = performance.now() + drainTimeoutMs;
    // A hook may itself wait for work to drain, so the hooks run side by side and get the drain time as well.
    const watchdog = new Watchdog(hookTimeoutMs + drainTimeoutMs);
    const stops = this.retireHooks.toReversed().map((hook) => ({ name: hook.name, run: () => hook.run(next) }));
    await Promise.all(stops.map((stop) => runAll([stop], report, watchdog)));
    if (this.#working > 0) await this.#drain(deadline - performance.now());
    await Promise.all(others);
    await this.runtime.dispose(this.#disposal());
  }

  abandon(cause: Error): Promise<void> {
    this.watchdog.cancel(cause);
    return this.runtime.dispose(this.#disposal());
  }

  #startLiveHook(hook: Task): void {
    this.runtime.asyncContext.detach(() => startTask(hook, this.runtime.report));
  }

  *#disposal(): Iterable<Task> {
    const hooks = this.#disposeHooks ?? [];
    this.#disposeHooks = undefined;
    yield* hooks.reverse();
    for (const cell of this.#cells.release()) {
      // Work that was given up never closes its own scope.
      for (const scope of this.runtime.openScopes) {
        if (scope.reaches(cell)) yield { name: 'Closing a scope', run: () => scope.close(), isBounded: true };
      }
      if (cell.disposal) yield cell.disposal;
    }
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
