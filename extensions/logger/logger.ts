import type { InputLogLevel, OutputLogLevel } from './levels.js';

/**
 * The token of the application's logger, and all that a replacement has to implement.
 *
 * @example
 * constructor(private readonly logger: Logger) {}
 * ship(id: string): void { this.logger.log('info', `Shipped ${id}`); }
 */
export abstract class Logger {
  /** Writes a message, unless it is more detailed than the output level. */
  abstract log(level: InputLogLevel, ...args: unknown[]): void;
  /** Changes the output level from now on. Throws on an unknown level. */
  abstract setLevel(level: OutputLogLevel): void;
  abstract getLevel(): OutputLogLevel;
}

/**
 * The level that a logger starts at.
 *
 * @example { token: LoggerConfig, useValue: { level: 'debug' } }
 */
export class LoggerConfig {
  constructor(public level: OutputLogLevel = 'info') {}
}
