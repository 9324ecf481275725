import { entryOf } from './fields.js';
import { checkedLevel, type InputLogLevel, type OutputLogLevel } from './levels.js';
import { Logger } from './logger.js';

const PINO_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;
type PinoLevel = (typeof PINO_LEVELS)[number];

/** The part of a pino logger that `PinoLogger` uses, so that this package need not depend on pino. */
export interface PinoInstance extends Record<PinoLevel, (fields: object, message?: string) => void> {
  level: string;
  isLevelEnabled(level: string): boolean;
}

/**
 * Makes a pino instance a `Logger`. Objects and errors among the arguments become fields, which `redact` can reach.
 *
 * @example { token: Logger, useFactory: () => new PinoLogger(pino()) }
 */
export class PinoLogger extends Logger {
  /** Pino has no `all`, so that is its `trace` with this set. */
  #writesAll = false;

  constructor(private readonly pino: PinoInstance) {
    super();
  }

  log(level: InputLogLevel, ...args: unknown[]): void {
    if (level === 'all' && this.getLevel() !== 'all') return;
    const method = level === 'all' ? 'trace' : level;
    if (!this.pino.isLevelEnabled(method)) return;
    const { fields, message } = entryOf(args);
    this.pino[method](fields, message);
  }

  setLevel(level: OutputLogLevel): void {
    checkedLevel(level);
    this.pino.level = level === 'off' ? 'silent' : level === 'all' ? 'trace' : level;
    this.#writesAll = level === 'all';
  }

  getLevel(): OutputLogLevel {
    // Pino is asked each time, because its level may be set directly, or be a custom one.
    const level = PINO_LEVELS.find((name) => this.pino.isLevelEnabled(name)) ?? 'off';
    return level === 'trace' && this.#writesAll ? 'all' : level;
  }
}
