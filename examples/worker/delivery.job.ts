import { injectable, type OnDispose } from 'mortise';
import { Logger } from 'mortise/logger';
import { interval, JobContext } from 'mortise/schedule';
import { Outbox } from './outbox.js';

const SENDING_MS = 200;

/** It lives at `Job`, so each run has an instance, and a count, of its own. */
@injectable()
export class DeliveryJob implements OnDispose {
  #sent = 0;

  constructor(
    private readonly job: JobContext,
    private readonly logger: Logger,
  ) {}

  @interval(5_000)
  async deliver(outbox: Outbox): Promise<void> {
    // When the worker is stopping, it finishes the message in hand and takes no other.
    while (!this.job.signal.aborted) {
      const message = outbox.take();
      if (message === undefined) return;
      // A real worker would talk to a mail server here.
      await new Promise((resolve) => setTimeout(resolve, SENDING_MS));
      this.logger.log('info', `Sent: ${message}`);
      this.#sent++;
    }
  }

  onDispose(): void {
    this.logger.log('info', `${this.job.name} sent ${this.#sent}.`);
  }
}
