import type { Class } from '../di/token.js';
import { MortiseError } from '../errors.js';
import { isThenable } from '../maybe-async.js';
import { buildGraph, type Layout } from '../modules/graph.js';
import { announce, type Events, reportWarning } from './events.js';
import { BuiltGeneration, type Host } from './generation.js';

/** The line of generations: builds each aside, swaps it in, and retires the one before. */
export class Succession {
  #live: BuiltGeneration | undefined;
  #building: BuiltGeneration | undefined;
  #closing: Promise<void> | undefined;
  #advancing: Promise<unknown> = Promise.resolve();
  readonly #retiring = new Set<Promise<void>>();

  constructor(
    readonly rootType: Class,
    private readonly host: Host,
    readonly events: Events,
  ) {}

  get live(): BuiltGeneration {
    if (this.#live) return this.#live;
    throw new MortiseError('NOT_STARTED', 'The application is still starting. Inject what you need instead.');
  }

  get closing(): boolean {
    return this.#closing !== undefined;
  }

  /** Makes the application what `layout` describes, or leaves it as it is and rejects. One call at a time. */
  advance(layout: Layout): Promise<void> {
    const advancing = this.#advance(layout);
    this.#advancing = advancing.catch(() => {});
    return advancing;
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    this.#building?.watchdog.cancel(closedError());
    this.#closing = this.#advancing.then(async () => {
      await this.#live?.retire(undefined, [...this.#retiring]);
      announce(this.events, 'closed');
    });
    announce(this.events, 'closing');
    return this.#closing;
  }

  async #advance(layout: Layout): Promise<void> {
    const previous = this.#live;
    const next = (this.#building = new BuiltGeneration(buildGraph(this.rootType, layout), previous, this.host));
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

    for (const run of next.extensions) announce(this.events, 'extension', run);
    const known = new Set(previous?.warnings.map((warning) => warning.message));
    for (const warning of next.warnings) {
      if (!known.has(warning.message)) reportWarning(this.events, warning);
      known.add(warning.message);
    }
    if (!previous) return;
    const retiring = previous.retire(next).then(() => void this.#retiring.delete(retiring));
    this.#retiring.add(retiring);
  }
}

export function closedError(): MortiseError {
  return new MortiseError('APPLICATION_CLOSED', 'The application is closing or closed, so it can take nothing new.');
}
