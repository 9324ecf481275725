import { Application, type Extension, type ExtensionContext, ExtensionGroup, injectable } from 'mortise';
import { findJobs } from './find-jobs.js';
import { warnOfHiddenJobs } from './hidden-jobs.js';
import { Scheduler } from './scheduler.js';

/** A job, as `SCHEDULE` lists it. */
export interface ScheduledJob {
  /** The class and the method, as in `Reports.send`. */
  readonly name: string;
  /** The name of its provider's module. */
  readonly module: string;
  /** As in `0 9 * * * in Europe/Berlin`, or `every 5000 ms`. */
  readonly schedule: string;
}

/** Finds the jobs, and returns them. An extension that adds providers for jobs goes `before` it. */
export const SCHEDULE = new ExtensionGroup<ScheduledJob[]>('schedule');

@injectable()
export class ScheduleExtension implements Extension<ScheduledJob[]> {
  constructor(private readonly app: Application) {}

  async init(ctx: ExtensionContext): Promise<ScheduledJob[]> {
    const jobs = await findJobs(ctx);
    const scheduler = Scheduler.of(this.app);
    ctx.onCommit(() => warnOfHiddenJobs(ctx));
    ctx.onLive(() => scheduler.start(ctx.generation, jobs));
    ctx.onRetire(() => scheduler.stop(ctx.generation));
    ctx.onDispose(() => scheduler.giveUpRuns(ctx.generation));
    return jobs.map(({ name, moduleName, trigger }) => ({ name, module: moduleName, schedule: trigger.description }));
  }
}
