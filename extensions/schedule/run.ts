import type { Generation, Scope } from 'mortise';
import { logSafely } from 'mortise/logger';
import type { Job } from './job.js';

/** One run of a job, from the opening of its scope until the method ends. */
export class Run {
  readonly #controller = new AbortController();
  readonly #scope: Scope;
  readonly #label: string;
  /** The generation that it began on, and then the newest that has its job unchanged. Both wait for it. */
  readonly #generations: Generation[];
  #hasWarnedOfSkip = false;
  #isGivenUp = false;

  constructor(
    readonly job: Job,
    /** The names of the application's jobs when it began. */
    readonly jobNames: ReadonlySet<string>,
    generation: Generation,
    scheduledAt: Date,
  ) {
    this.#scope = job.plan.open({ name: job.name, scheduledAt, signal: this.#controller.signal });
    this.#label = `The job ${job.name} in ${job.moduleName}`;
    this.#generations = [generation];
    generation.enter();
  }

  /** Whether it has been told to stop. */
  get isStopping(): boolean {
    return this.#controller.signal.aborted;
  }

  /** Whether it was still going at the deadline after that. */
  get isGivenUp(): boolean {
    return this.#isGivenUp;
  }

  /** Calls the method and closes the scope. It logs a failure, and never rejects. */
  async execute(): Promise<void> {
    const { job } = this;
    try {
      const call = await job.prepare(this.#scope);
      if (!this.#isGivenUp) await call();
    } catch (error) {
      if (this.#isAbort(error)) logSafely(job.logger, 'debug', `The job ${job.name} stopped when asked to.`);
      else logSafely(job.logger, 'error', `${this.#label} failed.`, error);
    } finally {
      await this.#scope.close();
      for (const generation of this.#generations.splice(0)) generation.leave();
    }
  }

  /** The first generation waits only until its own deadline, so a later one has to keep the providers open. */
  continueIn(generation: Generation): void {
    generation.enter();
    for (const superseded of this.#generations.splice(1, 1, generation)) superseded.leave();
  }

  stop(): void {
    this.#controller.abort();
  }

  /** Whether this is the last generation that keeps the run's providers open. */
  endsWith(generation: Generation): boolean {
    return this.#generations.at(-1) === generation;
  }

  /** Closes the scope under a method that has not ended. Nothing can end the method itself. */
  async giveUp(): Promise<void> {
    this.#isGivenUp = true;
    const fix = "End the method when its JobContext's `signal` is aborted.";
    logSafely(this.job.logger, 'warn', `${this.#label} did not stop by the deadline, so its scope is closed. ${fix}`);
    await this.#scope.close();
  }

  /** Says, once for this run, that it has cost a job its turn. */
  warnOfSkip({ name, logger }: Job): void {
    if (this.#hasWarnedOfSkip) return;
    this.#hasWarnedOfSkip = true;
    const skipped = name === this.job.name ? 'it' : name;
    logSafely(logger, 'warn', `${this.#label} is still running, so ${skipped} skips turns until that run ends.`);
  }

  /** `fetch` rejects with the signal's reason, and Node's own functions with an error that it caused. */
  #isAbort(error: unknown): boolean {
    const { aborted, reason } = this.#controller.signal;
    return aborted && (error === reason || (error instanceof Error && error.cause === reason));
  }
}
