import type { Scope, ScopePlan } from 'mortise';
import type { Logger } from 'mortise/logger';
import type { Trigger } from './trigger.js';

/** One decorator on one provider's method, as one generation runs it. */
export interface Job {
  /** The same in every generation that has this class's method, with this timing, in this place. */
  readonly key: string;
  /** Jobs that share a lock call the same method of the same class, so their runs must not overlap. */
  readonly locks: readonly string[];
  /** Names the token and the method but not the class, so the class that takes over the token has it too. */
  readonly tokenKey: string;
  /** The id of its module or, if that has none, the ids of the nearest modules that import it. */
  readonly moduleIds: readonly string[];
  readonly name: string;
  readonly moduleName: string;
  readonly trigger: Trigger;
  readonly overlap: boolean;
  readonly logger: Logger;
  readonly plan: ScopePlan;
  /** Resolves the instance and the arguments in a scope of `plan`, and returns the function that calls the method. */
  prepare(scope: Scope): Promise<() => unknown>;
}

/**
 * The jobs that take an old job's place after a change. `before` holds the names of the jobs that stood beside it.
 *
 * An upgraded module brings new classes, so only its id and the jobs' names tie the two versions together. If no job
 * has the old name, the job may have been renamed, and any job that is new to that module could be it.
 */
export function newVersionsOf(old: Job, before: ReadonlySet<string>, jobs: readonly Job[]): Job[] {
  const inModule = jobs.filter(({ moduleIds }) => moduleIds.some((id) => old.moduleIds.includes(id)));
  const matches = jobs.filter(
    (job) => job.tokenKey === old.tokenKey || (job.name === old.name && inModule.includes(job)),
  );
  return matches.length > 0 ? matches : inModule.filter(({ name }) => !before.has(name));
}
