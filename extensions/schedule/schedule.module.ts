import { featureModule } from 'mortise';
import { shippedBy } from 'mortise/kit';
import { LoggerModule } from 'mortise/logger';
import { JobContext } from './job-context.js';
import { SCHEDULE, ScheduleExtension } from './schedule.extension.js';

declare module 'mortise' {
  interface Levels {
    /** One instance for each run of a job. */
    Job: true;
  }
}

/**
 * Runs the `@cron` and `@interval` methods of every module's providers, and defines the level `Job`.
 *
 * @example rootModule({ imports: [ScheduleModule], providersPerJob: [Reports] })
 */
@shippedBy('mortise')
@featureModule({
  imports: [LoggerModule],
  extensions: [{ extension: ScheduleExtension, group: SCHEDULE }],
  defines: { levels: [{ name: 'Job', within: 'Mod', context: JobContext }] },
})
export class ScheduleModule {}
