import { Providers as KernelProviders } from 'mortise';
import { LoggerConfig } from './logger.js';

/**
 * The kernel's builder of providers, with a shorthand for the log level.
 *
 * @example providersPerApp: new Providers().useLogConfig({ level: 'debug' })
 */
export class Providers extends KernelProviders {
  /** Provides a `LoggerConfig`. */
  useLogConfig({ level }: Partial<LoggerConfig>): this {
    return this.useValue(LoggerConfig, new LoggerConfig(level));
  }
}
