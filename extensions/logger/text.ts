import { inspect, types } from 'node:util';

/** Control characters but tab and line feed, Unicode's line separators, and the marks that reorder text. */
const UNSAFE = /(?![\t\n])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const MAX_ERRORS = 20;

/** Makes text safe as one log entry: only its first line starts at the margin. A second pass changes nothing. */
export function asOneEntry(text: string): string {
  return text
    .replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(/\n(?! {2})/g, '\n  ');
}

/** Unlike `util.format`, this gives `%` no meaning, since the first argument may hold a client's text. */
export function joinArguments(args: readonly unknown[]): string {
  return args.map((arg) => (typeof arg === 'string' ? arg : inspect(arg))).join(' ');
}

/** The stacks of an error and of what led to it. Other properties stay out, as clients hang credentials on them. */
export function describeError(error: unknown, seen = new Set<unknown>()): string {
  try {
    if (!(error instanceof Error || types.isNativeError(error))) return joinArguments([error]);
    if (seen.has(error)) return `${String(error)} (see above)`;
    if (seen.size >= MAX_ERRORS) return '(further errors left out)';
    seen.add(error);

    const stack = String(error.stack ?? error);
    // A stack keeps the message that the error was created with.
    const lines = stack.includes(error.message) ? [stack] : [String(error), stack];
    const parts: unknown[] = error instanceof AggregateError ? error.errors.slice(0, MAX_ERRORS) : [];
    for (const part of parts) lines.push(`Includes: ${describeError(part, seen)}`);
    if (error.cause !== undefined) lines.push(`Caused by: ${describeError(error.cause, seen)}`);
    return lines.join('\n');
  } catch {
    return '(an error that cannot be read)';
  }
}
