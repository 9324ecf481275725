import { Application, type Extension, type ExtensionContext, ExtensionGroup, injectable } from 'mortise';
import { type Job, jobsOf } from './job.js';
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
    const jobs: Job[] = [];
    for (const module of ctx.modules) jobs.push(...(await jobsOf(module, ctx)));

    const { events } = this.app;
    const scheduler = Scheduler.of(this.app);
    // Another commit hook can still fail the change. The first timing to be announced says that the swap has happened.
    // Another listener that throws would hide it from this one, so 'change' is heeded too.
    const stopListening = (): void => void events.off('extension', onLive).off('change', onLive);
    const onLive = (): void => {
      stopListening();
      scheduler.adopt(ctx.generation, jobs);
    };
    ctx.onCommit(() => events.on('extension', onLive).on('change', onLive));
    ctx.onRetire(() => scheduler.release(ctx.generation));
    ctx.onDispose(stopListening);

    return jobs.map(({ name, moduleName, trigger }) => ({ name, module: moduleName, schedule: trigger.description }));
  }
}
