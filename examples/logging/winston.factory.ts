import { factoryMethod } from 'mortise';
import { type Logger, LoggerConfig, type LogLevel } from 'mortise/logger';
import winston from 'winston';

// Winston's own levels lack `fatal` and `trace`.
const LEVELS: Record<LogLevel, number> = { off: -1, fatal: 0, error: 1, warn: 2, info: 3, debug: 4, trace: 5, all: 6 };

export function isLogLevel(value: unknown): value is LogLevel {
  return typeof value === 'string' && Object.hasOwn(LEVELS, value);
}

export class WinstonFactory {
  @factoryMethod()
  create(config: LoggerConfig): Logger {
    const logger = winston.createLogger({
      levels: LEVELS,
      level: config.level,
      transports: [new winston.transports.Console()],
    });
    return Object.assign(logger, {
      getLevel: (): LogLevel => logger.level as LogLevel,
      setLevel(level: LogLevel): void {
        if (!isLogLevel(level)) throw new RangeError(`Unknown log level: ${String(level)}`);
        logger.level = level;
      },
    }) as Logger;
  }
}
