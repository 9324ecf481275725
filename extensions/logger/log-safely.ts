import { isThenable } from 'mortise';
import { type InputLogLevel, reaches } from './levels.js';
import type { Logger } from './logger.js';
import { asOneEntry, describeError } from './text.js';

/**
 * Logs from code that must carry on whatever the logger does. The logger gets a single string, with the error's stack
 * and causes, in which no text can pass for an entry of its own. If there is no logger, or it throws or rejects,
 * messages at `warn` and above go to stderr.
 *
 * @example logSafely(this.logger, 'error', `The job ${job.name} failed.`, error);
 */
export function logSafely(logger: Logger | undefined, level: InputLogLevel, message: string, error?: unknown): void {
  const text = asOneEntry(error === undefined ? message : `${message}\n${describeError(error)}`);
  if (!logger) return writeToStderr(level, text);

  const recover = (failure: unknown): void =>
    writeToStderr(level, asOneEntry(`${text}\nThe logger could not write this: ${describeError(failure)}`));
  try {
    const result: unknown = logger.log(level, text);
    if (isThenable(result)) result.then(undefined, recover);
  } catch (failure) {
    recover(failure);
  }
}

function writeToStderr(level: InputLogLevel, text: string): void {
  // The console, unlike the stream under it, survives a closed pipe.
  if (reaches(level, 'warn')) console.error(`${level.toUpperCase()} ${text}`);
}
