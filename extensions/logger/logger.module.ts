import { featureModule } from 'mortise';
import { shippedBy } from 'mortise/kit';
import { ConsoleLogger } from './console.logger.js';
import { LoggerExtension } from './logger.extension.js';
import { Logger, LoggerConfig } from './logger.js';

/**
 * Provides a default `Logger` to every module, and writes the application's events to whichever one is provided.
 *
 * @example rootModule({ imports: [LoggerModule], providersPerApp: new Providers().useLogConfig({ level: 'debug' }) })
 */
@shippedBy('mortise')
@featureModule({
  providersPerApp: [
    { token: Logger, useClass: ConsoleLogger, fallback: true },
    { token: LoggerConfig, useFactory: (): LoggerConfig => new LoggerConfig(), fallback: true },
  ],
  extensions: [LoggerExtension],
})
export class LoggerModule {}
