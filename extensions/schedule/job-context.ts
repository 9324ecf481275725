/**
 * One run of a job. A job's method can inject it, as can any `Job` provider.
 *
 * @example async sync(job: JobContext): Promise<void> { await fetch(url, { signal: job.signal }); }
 */
export abstract class JobContext {
  /** The class and the method, as in `Reports.send`. */
  abstract readonly name: string;
  /** When the run was due. It begins later if the process is busy. */
  abstract readonly scheduledAt: Date;
  /** Aborted when the job is removed, its timing or a provider that it injects is replaced, or the application closes. */
  abstract readonly signal: AbortSignal;
}
