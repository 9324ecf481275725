import { MortiseError, type ReportFailure } from './errors.js';
import { isThenable } from './maybe-async.js';

/** A piece of users' code, with a name for messages. */
export interface Task {
  readonly name: string;
  /** Set if it limits its own waits, so that it needs no deadline. */
  readonly isBounded?: boolean;
  run(): unknown;
}

/** Puts a time limit on each wait for users' code, and can cancel all of them. */
export class Watchdog {
  readonly #waiting = new Set<(reason: Error) => void>();
  #cancelled: Error | undefined;

  constructor(private readonly limitMs: number) {}

  watch<T>(name: string, work: PromiseLike<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const stop = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(fail);
      };
      const fail = (reason: Error): void => {
        stop();
        reject(reason);
      };
      const message = `${name} did not finish within ${this.limitMs} ms. Make it settle, or raise \`hookTimeoutMs\`.`;
      const timer = setTimeout(() => fail(new MortiseError('HOOK_TIMEOUT', message)), timerDelay(this.limitMs));
      this.#waiting.add(fail);
      void Promise.resolve(work).then(resolve, fail).then(stop);
      if (this.#cancelled) fail(this.#cancelled);
    });
  }

  cancel(reason: Error): void {
    this.#cancelled ??= reason;
    for (const fail of this.#waiting) fail(reason);
  }

  assertActive(): void {
    if (this.#cancelled) throw this.#cancelled;
  }
}

/** `setTimeout` takes a delay past 32 bits, such as Infinity, to mean "at once". */
export function timerDelay(ms: number): number {
  return Math.max(0, Math.min(ms, 2 ** 31 - 1));
}

/** Starts a task that nothing waits for. A failure is reported. */
export function startTask(task: Task, report: ReportFailure): void {
  new Promise((resolve) => resolve(task.run())).catch((error: unknown) => report(error, task.name));
}

/** Runs tasks one after another, at once while they are synchronous. A failure is reported and the rest still run. */
export async function runAll(tasks: Iterable<Task>, report: ReportFailure, watchdog: Watchdog): Promise<void> {
  for (const task of tasks) {
    try {
      const result = task.run();
      if (isThenable(result)) await (task.isBounded ? result : watchdog.watch(task.name, result));
    } catch (error) {
      report(error, task.name);
    }
  }
}
