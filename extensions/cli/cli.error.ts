import { inspect } from 'node:util';

/** A failure whose message says it all, so no stack is shown. */
export class CliError extends Error {}

/** A command line that makes no sense. */
export class UsageError extends CliError {}

export function describeError(error: unknown): string {
  // By name, since importing the class would load the kernel.
  const explainsItself = error instanceof CliError || (error instanceof Error && error.name === 'MortiseError');
  return explainsItself ? error.message : inspect(error);
}
