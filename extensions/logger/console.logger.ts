import { inject, injectable, optional } from 'mortise';
import { checkedLevel, type InputLogLevel, type OutputLogLevel, reaches } from './levels.js';
import { Logger, LoggerConfig } from './logger.js';
import { asOneEntry, joinArguments } from './text.js';

/**
 * The default logger. It writes the time, the level and the message: to stderr from `warn` up, otherwise to stdout.
 *
 * @example providersPerMod: new Providers().useClass(Logger, ConsoleLogger).useLogConfig({ level: 'trace' })
 */
@injectable()
export class ConsoleLogger extends Logger {
  #level: OutputLogLevel;

  constructor(@inject(LoggerConfig) @optional() config?: LoggerConfig) {
    super();
    this.#level = checkedLevel(new LoggerConfig(config?.level).level);
  }

  log(level: InputLogLevel, ...args: unknown[]): void {
    if (!reaches(level, this.#level)) return;
    const entry = `${new Date().toISOString()} ${level.toUpperCase().padEnd(5)} ${asOneEntry(joinArguments(args))}`;
    if (reaches(level, 'warn')) console.error(entry);
    else console.log(entry);
  }

  setLevel(level: OutputLogLevel): void {
    this.#level = checkedLevel(level);
  }

  getLevel(): OutputLogLevel {
    return this.#level;
  }
}
