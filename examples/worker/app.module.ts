import { rootModule } from 'mortise';
import { ScheduleModule } from 'mortise/schedule';
import { DeliveryJob } from './delivery.job.js';
import { Outbox } from './outbox.js';
import { Reminders } from './reminders.js';

@rootModule({
  imports: [ScheduleModule],
  providersPerApp: [Outbox],
  providersPerMod: [Reminders],
  providersPerJob: [DeliveryJob],
})
export class AppModule {}
