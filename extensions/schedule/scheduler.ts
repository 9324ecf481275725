import type { Application, Generation } from 'mortise';
import { type Job, newVersionsOf } from './job.js';
import { Run } from './run.js';
import { startTicker } from './ticker.js';

// Not a provider: a run may outlast `ScheduleModule` itself, and must still be known when that comes back.
const schedulers = new WeakMap<Application, Scheduler>();

/** An application's timers and its runs in progress, which both pass from one generation to the next. */
export class Scheduler {
  readonly #tickers = new Map<string, () => void>();
  readonly #runs = new Set<Run>();
  #jobs = new Map<string, Job>();
  #jobNames: ReadonlySet<string> = new Set();
  #generation: Generation | undefined;

  private constructor(private readonly app: Application) {}

  static of(app: Application): Scheduler {
    if (!schedulers.has(app)) schedulers.set(app, new Scheduler(app));
    return schedulers.get(app)!;
  }

  /** Takes over the jobs of a generation that has gone live. Those that it shares with the last keep their timers. */
  start(generation: Generation, jobs: readonly Job[]): void {
    this.#generation = generation;
    this.#replaceJobs(jobs);
    for (const run of this.#runs) if (!run.isStopping) run.continueIn(generation);
  }

  /** Stops every timer and signals every run, unless a later generation has taken over. */
  stop(generation: Generation): void {
    if (this.#generation !== generation) return;
    this.#generation = undefined;
    this.#replaceJobs([]);
  }

  /** Closes the scopes of the runs that a retired generation has waited for in vain. */
  async giveUpRuns(generation: Generation): Promise<void> {
    await Promise.all([...this.#runs].filter((run) => run.endsWith(generation)).map((run) => run.giveUp()));
  }

  #replaceJobs(jobs: readonly Job[]): void {
    this.#jobs = new Map(jobs.map((job) => [job.key, job]));
    this.#jobNames = new Set(jobs.map(({ name }) => name));
    for (const [key, stop] of this.#tickers) {
      if (this.#jobs.has(key)) continue;
      stop();
      this.#tickers.delete(key);
    }
    for (const { key, trigger } of jobs) if (!this.#tickers.has(key)) this.#startTicker(key, trigger);
    for (const run of this.#runs) {
      const current = this.#jobs.get(run.job.key);
      if (!current || !run.job.plan.isCoveredBy(current.plan)) run.stop();
    }
  }

  /** It takes the key alone, so that a timer keeps no retired generation in memory. */
  #startTicker(key: string, trigger: Job['trigger']): void {
    const stop = startTicker(trigger, (scheduledAt) => void this.#onDue(this.#jobs.get(key)!, scheduledAt));
    this.#tickers.set(key, stop);
  }

  async #onDue(job: Job, scheduledAt: Date): Promise<void> {
    if (this.app.closing) return;
    const earlier = job.overlap ? undefined : [...this.#runs].find((run) => this.#holdsBack(run, job));
    if (earlier) return earlier.warnOfSkip(job);

    const run = new Run(job, this.#jobNames, this.#generation!, scheduledAt);
    this.#runs.add(run);
    await run.execute();
    this.#runs.delete(run);
  }

  #holdsBack(run: Run, job: Job): boolean {
    if (run.job.locks.some((lock) => job.locks.includes(lock))) return true;
    // An upgrade is how a job that hangs gets mended, so the new version waits only until the old run is given up.
    if (!run.isStopping || run.isGivenUp) return false;
    return newVersionsOf(run.job, run.jobNames, [...this.#jobs.values()]).includes(job);
  }
}
