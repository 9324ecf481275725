import type { Application, ApplicationEvents, ExtensionRun, Warning } from 'mortise';
import type { InputLogLevel } from './levels.js';

type Write = (level: InputLogLevel, message: string, error?: unknown) => void;

/** Turns the application's events into messages, until the returned function is called. */
export function subscribe(events: Application['events'], write: Write): () => void {
  const onExtension = ({ name, module, durationMs }: ExtensionRun): void =>
    write('debug', `${name} in ${module} took ${durationMs.toFixed(1)} ms.`);
  const onWarning = ({ code, message }: Warning): void => write('warn', `${code}: ${message}`);
  const onFailure = (error: unknown, during: string): void => write('error', `${during} failed.`, error);
  const onChange = ({ added, removed, isRollback }: ApplicationEvents['change'][0]): void => {
    const list = (names: string[]): string => names.join(', ') || 'nothing';
    // A reload on save usually keeps every module, and prints a line of its own.
    const level = isRollback || added.length + removed.length > 0 ? 'info' : 'debug';
    write(level, `${isRollback ? 'Rolled back' : 'Changed modules'}: added ${list(added)}; removed ${list(removed)}.`);
  };
  const onClosing = (): void => write('debug', 'The application is closing.');

  events.on('extension', onExtension).on('warning', onWarning).on('failure', onFailure).on('closing', onClosing);
  events.on('change', onChange);
  return () => {
    events.off('extension', onExtension).off('warning', onWarning).off('failure', onFailure).off('closing', onClosing);
    events.off('change', onChange);
  };
}
