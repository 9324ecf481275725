import { injectable } from 'mortise';
import { cron, JobContext } from 'mortise/schedule';
import { Outbox } from './outbox.js';

@injectable()
export class Reminders {
  constructor(private readonly outbox: Outbox) {}

  /** At nine on Berlin's clocks, in summer and in winter, wherever the worker runs. */
  @cron('0 9 * * *', { timeZone: 'Europe/Berlin' })
  digest(job: JobContext): void {
    this.outbox.add(`digest of ${job.scheduledAt.toISOString()}`);
  }
}
