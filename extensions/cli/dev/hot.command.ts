import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import path from 'node:path';
import { CliError } from '../cli.error.js';
import { delegate } from '../delegate.js';
import { STOP_SIGNALS } from '../processes.js';
import { type Project, readProject } from './project.js';
import { say, Session } from './session.js';
import { Watcher } from './watcher.js';

/** Runs `mortise dev --hot` until a signal stops it, with a new session after each edit of the settings. */
export async function developHot(
  target: string | undefined,
  configFile: string | undefined,
  nodeFlags: readonly string[],
  args: readonly string[],
): Promise<number> {
  let project = await readProject(target, configFile);
  const delegated = delegate(project.entry, args);
  if (delegated) return delegated;

  let onSignal!: (signal: NodeJS.Signals) => void;
  const stopped = new Promise<number>((resolve) => (onSignal = (signal) => resolve(128 + constants.signals[signal])));
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);

  try {
    for (let isFirst = true; ; isFirst = false) {
      const scratch = mkdtempSync(path.join(tmpdir(), 'mortise-dev-'));
      let session: Pick<Session, 'ended' | 'close'> | undefined;
      try {
        try {
          if (!isFirst) project = await readProject(target, configFile);
          session = new Session(project, nodeFlags, scratch);
        } catch (error) {
          // Settings that were right a moment ago are probably being edited.
          if (isFirst || !(error instanceof CliError)) throw error;
          session = nextSave(project);
          say(`${error.message}\nThe next save tries again.`);
        }
        const outcome = await Promise.race([stopped, session.ended]);
        if (typeof outcome === 'number') return outcome;
        say(`Restarting: ${path.relative('', outcome)} changed.`);
      } finally {
        await session?.close();
        rmSync(scratch, { recursive: true, force: true });
      }
    }
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
  }
}

/** Stands in for a session that could not begin, until the settings or the entry file are saved. */
function nextSave({ settingsFiles, entry }: Project): Pick<Session, 'ended' | 'close'> {
  const files = [...settingsFiles, entry];
  let watcher!: Watcher;
  const ended = new Promise<string>((resolve, reject) => {
    watcher = new Watcher({
      isWanted: (file) => files.includes(file),
      skipsFolder: () => true,
      onSaved: ([file]) => resolve(file!),
      onError: reject,
    });
  });
  for (const file of files) watcher.add(path.dirname(file), false);
  return { ended, close: async () => watcher.close() };
}
