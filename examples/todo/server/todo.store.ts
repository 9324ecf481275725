import { EventEmitter, once } from 'node:events';
import { injectable } from 'mortise';
import type { Counts, Todo } from '../shared/contracts.js';

/** Keeps the list in memory. */
@injectable()
export class TodoStore {
  readonly #todos = new Map<number, Todo>();
  readonly #events = new EventEmitter().setMaxListeners(0);
  #lastId = 0;
  #version = 0;

  list(done?: boolean): Todo[] {
    return [...this.#todos.values()].filter((todo) => done === undefined || todo.done === done);
  }

  add(title: string): Todo {
    const todo = { id: ++this.#lastId, title, done: false, createdAt: new Date() };
    this.#todos.set(todo.id, todo);
    this.#changed();
    return todo;
  }

  mark(id: number, done: boolean): Todo | undefined {
    const todo = this.#todos.get(id);
    if (!todo) return undefined;
    todo.done = done;
    this.#changed();
    return todo;
  }

  remove(id: number): boolean {
    const existed = this.#todos.delete(id);
    if (existed) this.#changed();
    return existed;
  }

  /** The counts now, and after each change. A slow reader skips to the latest, so nothing is queued for it. */
  async *watch(signal: AbortSignal): AsyncIterable<Counts> {
    for (;;) {
      const seen = this.#version;
      yield { open: this.list(false).length, done: this.list(true).length };
      if (seen === this.#version) await once(this.#events, 'change', { signal });
    }
  }

  #changed(): void {
    this.#version++;
    this.#events.emit('change');
  }
}
