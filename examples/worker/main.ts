import { Application } from 'mortise';
import { Logger } from 'mortise/logger';
import { AppModule } from './app.module.js';

const app = await Application.create(AppModule);
const logger = app.get(Logger);

// The schedule's timers keep the process alive, so it ends by itself once the application has closed.
function stop(signal: NodeJS.Signals): void {
  // With no listener left, a second signal ends the process at once.
  process.off('SIGINT', stop).off('SIGTERM', stop);
  logger.log('info', `Got ${signal}. Waiting for running jobs.`);
  void app.close().then(() => logger.log('info', 'The worker has stopped.'));
}

process.on('SIGINT', stop).on('SIGTERM', stop);
logger.log('info', 'The worker is running.');
