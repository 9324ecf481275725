export { cron, type CronOptions, interval, type JobOptions } from './decorators.js';
export { JobContext } from './job-context.js';
export { SCHEDULE, type ScheduledJob } from './schedule.extension.js';
export { ScheduleModule } from './schedule.module.js';
