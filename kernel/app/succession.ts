import { MortiseError, type Warning } from '../errors.js';
import { isThenable } from '../maybe-async.js';
import type { ModuleGraph } from '../modules/graph.js';
import { modulesOnlyIn } from '../modules/transaction.js';
import { Watchdog } from '../tasks.js';
import { announce, type Events, reportWarning } from './events.js';
import { BuiltGeneration, type Host } from './generation.js';

/** The line of generations: builds each aside, swaps it in, and retires the one before. */
export class Succession {
  #live: BuiltGeneration | undefined;
  #building: BuiltGeneration | undefined;
  #closing: Promise<void> | undefined;
  #advancing: Promise<unknown> = Promise.resolve();
  readonly #retiring = new Set<Promise<void>>();
  /** For what a change waits for before it has a generation. */
  readonly watchdog: Watchdog;

  constructor(
    private readonly host: Host,
    private readonly events: Events,
  ) {
    this.watchdog = new Watchdog(host.hookTimeoutMs);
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

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    const closed = new MortiseError('APPLICATION_CLOSED', 'The application is closing or closed. It cannot change.');
    this.watchdog.cancel(closed);
    this.#building?.watchdog.cancel(closed);
    this.#closing = this.#advancing.then(async () => {
      await this.#live?.retire(undefined, [...this.#retiring]);
      announce(this.events, 'closed');
    });
    announce(this.events, 'closing');
    return this.#closing;
  }

  async #advance(graph: ModuleGraph, isRollback: boolean, onSwap?: () => void): Promise<void> {
    this.watchdog.assertActive();
    const previous = this.#live;
    const next = (this.#building = new BuiltGeneration(graph, previous, this.host));
    try {
      await next.prepare();
      next.watchdog.assertActive();
      // With synchronous hooks, nothing else can run between the first of them and the swap.
      for (const hook of next.commitHooks) {
        const result = hook.run();
        if (isThenable(result)) await next.watchdog.watch(hook.name, result);
        next.watchdog.assertActive();
      }
    } catch (error) {
      await next.abandon(error as Error);
      throw error;
    } finally {
      this.#building = undefined;
    }
    this.#live = next;
    onSwap?.();

    for (const run of next.extensions) announce(this.events, 'extension', run);
    for (const warning of newWarnings(next, previous)) reportWarning(this.events, warning);
    if (!previous) return;
    const [added, removed] = [modulesOnlyIn(graph, previous.graph), modulesOnlyIn(previous.graph, graph)];
    announce(this.events, 'change', { added, removed, isRollback });
    const retiring = previous.retire(next).then(() => void this.#retiring.delete(retiring));
    this.#retiring.add(retiring);
  }
}

function newWarnings(next: BuiltGeneration, previous: BuiltGeneration | undefined): Warning[] {
  const fresh = new Map(next.warnings.map((warning) => [warning.message, warning]));
  for (const { message } of previous?.warnings ?? []) fresh.delete(message);
  const lost = (previous?.extensions ?? [])
    .filter((old) => !next.extensions.some(({ name, group }) => name === old.name && group === old.group))
    .map(({ name, module }) => `This change took ${module} away, so ${name} acts on no part of the application.`);
  return [...fresh.values(), ...lost.map((message) => ({ code: 'EXTENSION_REMOVED', message }))];
}
