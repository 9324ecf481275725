import type { Application, ExtensionRun, Warning } from 'mortise';
import type { InputLogLevel } from './levels.js';

type Write = (level: InputLogLevel, message: string, error?: unknown) => void;

/** Turns the application's events into messages, until the returned function is called. */
export function subscribe(events: Application['events'], write: Write): () => void {
  const onExtension = ({ name, module, durationMs }: ExtensionRun): void =>
    write('debug', `${name} in ${module} took ${durationMs.toFixed(1)} ms.`);
  const onWarning = ({ code, message }: Warning): void => write('warn', `${code}: ${message}`);
  const onFailure = (error: unknown, during: string): void => write('error', `${during} failed.`, error);
  const onClosing = (): void => write('debug', 'The application is closing.');

  events.on('extension', onExtension).on('warning', onWarning).on('failure', onFailure).on('closing', onClosing);
  return () => {
    events.off('extension', onExtension).off('warning', onWarning).off('failure', onFailure).off('closing', onClosing);
  };
}
