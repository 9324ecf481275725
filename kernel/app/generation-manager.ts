import type { Runtime } from '../di/runtime.js';
import { MortiseError, type Warning } from '../errors.js';
import { isThenable } from '../maybe-async.js';
import type { ModuleGraph } from '../modules/graph.js';
import { modulesOnlyIn } from '../modules/transaction.js';
import { Watchdog } from '../tasks.js';
import { emitSafely, type Events, reportWarning } from './events.js';
import { BuiltGeneration } from './generation.js';

/** Builds each generation beside the live one, swaps it in, and retires the one before. */
export class GenerationManager {
  #live: BuiltGeneration | undefined;
  #building: BuiltGeneration | undefined;
  #closing: Promise<void> | undefined;
  #advancing: Promise<unknown> = Promise.resolve();
  readonly #retiring = new Set<Promise<void>>();
  /** Limits the waits of a change that has not begun to build its generation yet. */
  readonly watchdog: Watchdog;

  constructor(
    private readonly runtime: Runtime,
    private readonly events: Events,
  ) {
    this.watchdog = new Watchdog(runtime.hookTimeoutMs);
  }

  get live(): BuiltGeneration {
    if (this.#live) return this.#live;
    throw new MortiseError('NOT_STARTED', 'The application is still starting. Inject what you need instead.');
  }

  get started(): boolean {
    return this.#live !== undefined;
  }

  get closing(): boolean {
    return this.#closing !== undefined;
  }

  /** Makes the application what `graph` describes, or leaves it as it is and rejects. One call at a time. */
  advance(graph: ModuleGraph, isRollback = false, onSwap?: () => void): Promise<void> {
    const advancing = this.#advance(graph, isRollback, onSwap);
    this.#advancing = advancing.catch(() => {});
    return advancing;
  }

  /** Resolves when the generations that are retiring now have been disposed. */
  async settled(): Promise<void> {
    await Promise.all(this.#retiring);
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    const closed = new MortiseError('APPLICATION_CLOSED', 'The application is closing or closed. It cannot change.');
    this.watchdog.cancel(closed);
    this.#building?.watchdog.cancel(closed);
    this.#closing = this.#advancing.then(async () => {
      await this.#live?.retire(undefined, [...this.#retiring]);
      emitSafely(this.events, 'closed');
    });
    emitSafely(this.events, 'closing');
    return this.#closing;
  }

  async #advance(graph: ModuleGraph, isRollback: boolean, onSwap?: () => void): Promise<void> {
    this.watchdog.assertActive();
    const { asyncContext } = this.runtime;
    const previous = this.#live;
    const next = (this.#building = new BuiltGeneration(graph, previous, this.runtime));
    try {
      await asyncContext.detach(() => next.prepare());
      next.watchdog.assertActive();
      // With synchronous hooks, nothing else can run between the first of them and the swap.
      for (const hook of next.commitHooks) {
        const result = asyncContext.detach(() => hook.run());
        if (isThenable(result)) await next.watchdog.watch(hook.name, result);
        next.watchdog.assertActive();
      }
      // A commit hook can add a warning.
      next.assertStrict();
    } catch (error) {
      await next.abandon(error as Error);
      throw error;
    } finally {
      this.#building = undefined;
    }
    this.#live = next;
    onSwap?.();

    // Listeners stay in the caller's async context, so that they can tell who made the change.
    for (const run of next.extensions) emitSafely(this.events, 'extension', run);
    for (const warning of newWarnings(next, previous)) reportWarning(this.events, warning);
    if (previous) {
      const [added, removed] = [modulesOnlyIn(graph, previous.graph), modulesOnlyIn(previous.graph, graph)];
      emitSafely(this.events, 'change', { added, removed, isRollback });
    }
    next.runLiveHooks();
    if (!previous) return;
    const retiring = asyncContext.detach(() => previous.retire(next)).then(() => void this.#retiring.delete(retiring));
    this.#retiring.add(retiring);
  }
}

function newWarnings(next: BuiltGeneration, previous: BuiltGeneration | undefined): Warning[] {
  const fresh = new Map(next.warnings.map((warning) => [warning.message, warning]));
  for (const { message } of previous?.warnings ?? []) fresh.delete(message);
  const lost = (previous?.extensions ?? [])
    .filter((old) => !next.extensions.some(({ name, group }) => name === old.name && group === old.group))
    .filter(({ name }) => !next.replacedExtensions.includes(name))
    .map(({ name, module }) => `This change took ${module} away, so ${name} acts on no part of the application.`);
  return [...fresh.values(), ...lost.map((message) => ({ code: 'EXTENSION_REMOVED', message }))];
}
