import type { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ChangeMark } from '../async-context.js';
import type { Class } from '../di/token.js';
import { MortiseError } from '../errors.js';
import { buildGraph, type Layout, type ModuleGraph } from '../modules/graph.js';
import type { ModuleEntry } from '../modules/metadata.js';
import type { ModuleRef } from '../modules/module.js';
import { type AddOptions, Draft, type Transaction } from '../modules/transaction.js';
import type { GenerationManager } from './generation-manager.js';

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

  /** Makes several steps as one change: all of them, or none. */
  change(edit: (tx: Transaction) => unknown): Promise<void> {
    return this.#enqueue(false, async () => {
      const draft = new Draft(this.#layouts.at(-1)!, this.#generations.live.graph);
      await this.#generations.watchdog.watch('The function given to `change`', Promise.resolve(edit(draft)));
      const [layout, graph] = draft.finish();
      return [[...this.#layouts, layout].slice(-1 - this.#historyLimit), graph];
    });
  }

  /** Returns to the modules before the last change. Those that come back are built anew. */
  rollback(): Promise<void> {
    return this.#enqueue(true, () => {
      const layouts = this.#layouts.slice(0, -1);
      const { root, rewriter } = this.#generations.live.graph;
      if (layouts[0]) return [layouts, buildGraph(root.type, layouts.at(-1)!, rewriter)];
      const reach = `The history holds the last ${this.#historyLimit} changes (\`historyLimit\`).`;
      throw new MortiseError('NO_HISTORY', `There is no change to roll back. ${reach}`);
    });
  }

  async #enqueue(isRollback: boolean, plan: () => Promise<Plan> | Plan): Promise<void> {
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
      const [layouts, graph] = await plan();
      if (graph === this.#generations.live.graph) return;
      await this.#generations.advance(graph, isRollback, () => {
        this.#layouts = layouts;
        origin.running = false;
      });
    };
    const done = this.#queue
      .then(() => this.#origin.run(origin, run))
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

type Plan = [layouts: Layout[], graph: ModuleGraph];
