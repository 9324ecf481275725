import type { Application, Generation } from 'mortise';
import { logSafely } from 'mortise/logger';
import type { Job } from './job.js';
import { startTicker } from './ticker.js';

interface Run {
  readonly job: Job;
  readonly controller: AbortController;
  /** The generation that it began on, and the newest that has its job. */
  readonly held: Generation[];
  hasSkipped: boolean;
}

// Not a provider: a run may outlast `ScheduleModule` itself, and must still be known when that comes back.
const schedulers = new WeakMap<Application, Scheduler>();

/** An application's timers and its runs in progress, which both pass from one generation to the next. */
export class Scheduler {
  readonly #tickers = new Map<string, () => void>();
  readonly #runs = new Set<Run>();
  #jobs = new Map<string, Job>();
  #generation: Generation | undefined;

  private constructor(private readonly app: Application) {}

  static of(app: Application): Scheduler {
    if (!schedulers.has(app)) schedulers.set(app, new Scheduler(app));
    return schedulers.get(app)!;
  }

  /** Takes over the jobs of a generation that has gone live. Those that it shares with the last keep their timers. */
  adopt(generation: Generation, jobs: readonly Job[]): void {
    this.#generation = generation;
    this.#replaceJobs(jobs);
    for (const { controller, held } of this.#runs) {
      if (controller.signal.aborted) continue;
      // The run's own generation waits only until its deadline, and closing must wait for the run even after that.
      generation.enter();
      for (const superseded of held.splice(1, 1, generation)) superseded.leave();
    }
  }

  /** Stops everything, unless a later generation has taken over. */
  release(generation: Generation): void {
    if (this.#generation !== generation) return;
    this.#generation = undefined;
    this.#replaceJobs([]);
  }

  #replaceJobs(jobs: readonly Job[]): void {
    this.#jobs = new Map(jobs.map((job) => [job.key, job]));
    for (const [key, stop] of this.#tickers) {
      if (this.#jobs.has(key)) continue;
      stop();
      this.#tickers.delete(key);
    }
    for (const { key, trigger } of jobs) if (!this.#tickers.has(key)) this.#startTicker(key, trigger);
    for (const { job, controller } of this.#runs) if (!this.#jobs.has(job.key)) controller.abort();
  }

  /** It takes the key alone, so that a timer keeps no retired generation in memory. */
  #startTicker(key: string, trigger: Job['trigger']): void {
    const stop = startTicker(trigger, (scheduledAt) => this.#onDue(this.#jobs.get(key)!, scheduledAt));
    this.#tickers.set(key, stop);
  }

  #onDue(job: Job, scheduledAt: Date): void {
    if (this.app.closing) return;
    const earlier = job.overlap ? undefined : this.#runOf(job);
    if (!earlier) return void this.#run(job, scheduledAt);
    const message = `The job ${job.name} in ${job.moduleName} is still running, so it skips turns until that run ends.`;
    if (!earlier.hasSkipped) logSafely(job.logger, 'warn', message);
    earlier.hasSkipped = true;
  }

  #runOf({ locks }: Job): Run | undefined {
    return [...this.#runs].find(({ job }) => job.locks.some((lock) => locks.includes(lock)));
  }

  async #run(job: Job, scheduledAt: Date): Promise<void> {
    const generation = this.app.live;
    const run: Run = { job, controller: new AbortController(), held: [generation], hasSkipped: false };
    const { signal } = run.controller;
    generation.enter();
    this.#runs.add(run);
    try {
      await job.run({ name: job.name, scheduledAt, signal });
    } catch (error) {
      if (isAbortOf(signal, error)) logSafely(job.logger, 'debug', `The job ${job.name} stopped when asked to.`);
      else logSafely(job.logger, 'error', `The job ${job.name} in ${job.moduleName} failed.`, error);
    } finally {
      this.#runs.delete(run);
      for (const held of run.held) held.leave();
    }
  }
}

/** `fetch` rejects with the signal's reason, and Node's own functions with an error that it caused. */
function isAbortOf(signal: AbortSignal, error: unknown): boolean {
  return signal.aborted && (error === signal.reason || (error instanceof Error && error.cause === signal.reason));
}
