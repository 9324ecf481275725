import { inspect } from 'node:util';
import { MortiseError } from 'mortise';

const LEVELS = ['all', 'trace', 'debug', 'info', 'warn', 'error', 'fatal', 'off'] as const;

/** How much a logger writes. From the most detail to the least: all, trace, debug, info, warn, error, fatal, off. */
export type OutputLogLevel = (typeof LEVELS)[number];

/** Another name for `OutputLogLevel`. */
export type LogLevel = OutputLogLevel;

/** The level of one message. */
export type InputLogLevel = Exclude<OutputLogLevel, 'off'>;

/** Whether a message at `level` is no more detailed than `threshold`. */
export function reaches(level: InputLogLevel, threshold: OutputLogLevel): boolean {
  return threshold !== 'off' && LEVELS.indexOf(level) >= LEVELS.indexOf(threshold);
}

/** Levels often come from the environment or a request, where types cannot vouch for them. */
export function checkedLevel(level: OutputLogLevel): OutputLogLevel {
  if (LEVELS.includes(level)) return level;
  const given = inspect(level, { maxStringLength: 40 });
  throw new MortiseError('INVALID_LOG_LEVEL', `${given} is not a log level. Use one of: ${LEVELS.join(', ')}.`);
}
