export { ConsoleLogger } from './console.logger.js';
export type { InputLogLevel, LogLevel, OutputLogLevel } from './levels.js';
export { logSafely } from './log-safely.js';
export { Logger, LoggerConfig } from './logger.js';
export { LoggerModule } from './logger.module.js';
export { PinoLogger } from './pino.logger.js';
export { Providers } from './providers.js';
