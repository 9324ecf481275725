import { inspect } from 'node:util';
import type { EventEmitter } from 'eventemitter3';
import type { Warning } from '../errors.js';
import type { ExtensionRun } from '../extensions/run.js';

/** What `app.events` emits. A generation's warnings and timings are emitted once it is live. */
export interface ApplicationEvents {
  /** A probable mistake that the generation before did not have. Unheard, it becomes a process warning. */
  warning: [warning: Warning];
  /** An extension has had its turn. */
  extension: [run: ExtensionRun];
  /** An error with no caller to throw to, such as one from `onDispose`. Unheard, it becomes a process warning. */
  failure: [error: unknown, during: string];
  /** A change is live. The lists hold modules' names, each with its id if it has one. */
  change: [change: { readonly added: string[]; readonly removed: string[]; readonly isRollback: boolean }];
  /** `close()` was called. */
  closing: [];
  /** Everything is disposed. */
  closed: [];
}

export type Events = EventEmitter<ApplicationEvents>;

/** Emits an event without letting a listener's error derail what the application is in the middle of. */
export function emitSafely<Name extends keyof ApplicationEvents>(
  events: Events,
  name: Name,
  ...args: EventEmitter.EventArgs<ApplicationEvents, Name>
): boolean {
  try {
    return events.emit(name, ...args);
  } catch (error) {
    process.emitWarning(`A listener of '${name}' failed: ${inspect(error)}`);
    return false;
  }
}

export function reportFailure(events: Events, error: unknown, during: string): void {
  if (!emitSafely(events, 'failure', error, during)) process.emitWarning(`${during} failed: ${inspect(error)}`);
}

export function reportWarning(events: Events, warning: Warning): void {
  if (!emitSafely(events, 'warning', warning)) process.emitWarning(warning.message, { code: warning.code });
}
