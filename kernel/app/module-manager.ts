import type { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ChangeMark } from '../async-context.js';
import type { Class } from '../di/token.js';
import { MortiseError } from '../errors.js';
import { buildGraph, type Layout, type ModuleGraph } from '../modules/graph.js';
import type { ModuleEntry } from '../modules/metadata.js';
import type { ModuleRef } from '../modules/module.js';
import { type FindPredecessor, inheritKeys } from '../modules/succession.js';
import { type AddOptions, Draft, type Transaction } from '../modules/transaction.js';
import type { GenerationManager } from './generation-manager.js';
import { assertCanStop, stopThenStart } from './stop-first.js';

/** How `replace` goes from one module to the other. */
export interface ReplaceOptions {
  /**
   * Disposes the old module before it builds the new one, to hand over a port or a lock. Neither serves meanwhile. It
   * waits for all work in flight, up to `drainTimeoutMs`, so a handler should not await it. Default: false.
   */
  readonly stopFirst?: boolean;
}

/**
 * Changes the modules of a running application. Changes queue; each resolves once it is live, or rejects with its
 * cause and leaves the application as it was.
 *
 * @example await app.get(ModuleManager).add({ id: 'blog', module: BlogModule, path: 'blog' });
 */
export class ModuleManager {
  readonly #generations: GenerationManager;
  readonly #historyLimit: number;
  /** The live layout is last, after those that `rollback` can return to. */
  #layouts: Layout[] = [new Map()];
  /** For a layout that `stopFirst` led to: the one in between, which a rollback has to pass through too. */
  readonly #gaps = new WeakMap<Layout, Layout>();
  #queue: Promise<unknown> = Promise.resolve();
  /** Marks the code that a change calls. If that code queued a change and waited for it, both would wait for ever. */
  readonly #origin: AsyncLocalStorage<ChangeMark>;

  /** @internal */
  constructor(generations: GenerationManager, historyLimit: number, origin: AsyncLocalStorage<ChangeMark>) {
    this.#generations = generations;
    this.#historyLimit = historyLimit;
    this.#origin = origin;
  }

  /** How many times `rollback()` can step back. */
  get historyLength(): number {
    return this.#layouts.length - 1;
  }

  /** The live modules, each after those that it imports. */
  list(): readonly Pick<ModuleRef, 'id' | 'name' | 'type'>[] {
    return this.#generations.live.modules.map(({ id, name, type }) => ({ id, name, type }));
  }

  /** Imports a module into the root, or into the module that `to` names. */
  add(entry: ModuleEntry, options?: AddOptions): Promise<void> {
    return this.change((tx) => tx.add(entry, options));
  }

  /** Removes a module, by id or class. It is disposed once the work in flight has ended. */
  remove(target: string | Class): Promise<void> {
    return this.change((tx) => tx.remove(target));
  }

  /**
   * Puts `entry` where a module stands: in the same parent and position, with the `id` and the extensions' keys, such as
   * `path` and `guards`, that it leaves out.
   *
   * @example await modules.replace('blog', NewBlogModule);
   */
  replace(target: string | Class, entry: ModuleEntry, options?: ReplaceOptions): Promise<void> {
    if (!options?.stopFirst) return this.change((tx) => tx.replace(target, entry));
    return this.#enqueue(false, () => {
      const live = this.#generations.live.graph;
      const [replaced, removed] = [new Draft(this.#layouts.at(-1)!, live), new Draft(this.#layouts.at(-1)!, live)];
      replaced.replace(target, entry);
      removed.remove(target);
      const [[layout, graph], [gap, gapGraph]] = [replaced.finish(), removed.finish()];
      assertCanStop(target, live, gapGraph);
      this.#gaps.set(layout, gap);
      return [this.#historyWith(layout), graph, gap];
    });
  }

  /** Makes several steps as one change: all of them, or none. */
  change(edit: (tx: Transaction) => unknown): Promise<void> {
    return this.#enqueue(false, async () => {
      const draft = new Draft(this.#layouts.at(-1)!, this.#generations.live.graph);
      await this.#generations.watchdog.watch('The function given to `change`', Promise.resolve(edit(draft)));
      const [layout, graph] = draft.finish();
      return [this.#historyWith(layout), graph];
    });
  }

  /** Returns to the modules before the last change. Those that come back are built anew. */
  rollback(): Promise<void> {
    return this.#enqueue(true, () => {
      const layouts = this.#layouts.slice(0, -1);
      const { graph } = this.#generations.live;
      const gap = this.#gaps.get(this.#layouts.at(-1)!);
      if (layouts[0]) return [layouts, buildGraph(graph.root.type, layouts.at(-1)!, graph), gap];
      const reach = `The history holds the last ${this.#historyLimit} changes (\`historyLimit\`).`;
      throw new MortiseError('NO_HISTORY', `There is no change to roll back. ${reach}`);
    });
  }

  /**
   * Puts another root class in place. Each new module succeeds the one that `findPredecessor` picks: by default, the
   * first of the same name. A successor keeps the instances of unchanged providers, and the live changes that were made
   * to it. The history is as before, and `rollback()` keeps this root.
   */
  replaceRoot(root: Class, findPredecessor: FindPredecessor = byName): Promise<void> {
    let undo: (() => void) | undefined;
    const plan = (): Plan => {
      const { graph } = this.#generations.live;
      undo = inheritKeys(graph, root, findPredecessor);
      return [this.#layouts, buildGraph(root, this.#layouts.at(-1)!, graph)];
    };
    return this.#enqueue(false, plan, () => undo?.());
  }

  /** Resolves when the changes asked for so far are over, and all that they removed has been disposed. */
  async settled(): Promise<void> {
    // Code that a change runs must not wait for that change. The earlier ones are over already.
    if (!this.#origin.getStore()?.running) await this.#queue;
    await this.#generations.settled();
  }

  #historyWith(layout: Layout): Layout[] {
    return [...this.#layouts, layout].slice(-1 - this.#historyLimit);
  }

  /** Makes `graph` live. Each step of a change has a mark of its own, since the `onLive` hooks of any may ask for more. */
  async #advance(graph: ModuleGraph, layouts: Layout[], isRollback: boolean): Promise<void> {
    const asked = this.#origin.getStore()!;
    const origin = { running: true };
    const onSwap = (): void => {
      this.#layouts = layouts;
      asked.running = origin.running = false;
    };
    try {
      await this.#origin.run(origin, () => this.#generations.advance(graph, isRollback, onSwap));
    } finally {
      origin.running = false;
    }
  }

  #advanceThrough(gap: Layout, graph: ModuleGraph, layouts: Layout[], isRollback: boolean): Promise<void> {
    const live = this.#generations.live.graph;
    const before = this.#layouts;
    const graphOf = (layout: Layout): ModuleGraph => buildGraph(live.root.type, layout, live);
    const gapGraph = graphOf(gap);
    // The removal enters the history, so that `rollback()` can try again if neither module starts.
    return stopThenStart(this.#generations, gapGraph, graph, {
      stop: () => this.#advance(gapGraph, this.#historyWith(gap), isRollback),
      start: () => this.#advance(graph, layouts, isRollback),
      restore: () => this.#advance(graphOf(before.at(-1)!), before, true),
    });
  }

  async #enqueue(isRollback: boolean, plan: () => Promise<Plan> | Plan, onFailure?: () => void): Promise<void> {
    if (!this.#generations.started || this.#origin.getStore()?.running) {
      throw new MortiseError(
        'CHANGE_INSIDE_CHANGE',
        'A change was asked for from inside start-up or another change, which may be waiting for it. Import the ' +
          'module, use the `tx` of `change`, or ask once this one has resolved.',
      );
    }
    const origin = { running: true };
    const run = async (): Promise<void> => {
      this.#generations.watchdog.assertActive();
      const [layouts, graph, gap] = await plan();
      if (graph === this.#generations.live.graph) return;
      await (gap ? this.#advanceThrough(gap, graph, layouts, isRollback) : this.#advance(graph, layouts, isRollback));
    };
    const done = this.#queue
      .then(() => this.#origin.run(origin, run))
      .catch((error: unknown) => {
        onFailure?.();
        throw error;
      })
      .finally(() => {
        origin.running = false;
        // While an AsyncLocalStorage is enabled, it slows every promise in the process.
        this.#origin.disable();
        // Without this, a loop of changes would run on microtasks alone and starve every socket.
        return nextTurn();
      });
    this.#queue = done.catch(() => {});
    return done;
  }
}

const byName: FindPredecessor = (next, leaving) => leaving.find(({ name }) => name === next.name);

type Plan = [layouts: Layout[], graph: ModuleGraph, gap?: Layout];
