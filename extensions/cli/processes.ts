import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Long enough for the application's own deadline for work in flight. */
const STOP_DEADLINE_MS = 15_000;

/** Waits for a child's exit code. Signals go on to it, so that this process lives to clean up. */
export async function supervise(child: ChildProcess): Promise<number> {
  const forward = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of STOP_SIGNALS) process.on(signal, forward);
  try {
    const [code, signal] = (await once(child, 'close')) as [number | null, NodeJS.Signals];
    return code ?? 128 + constants.signals[signal];
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, forward);
  }
}

/** Asks an application to end, and kills it if it has not by the deadline. */
export async function stop(app: ChildProcess | undefined): Promise<void> {
  if (!app?.kill('SIGTERM')) return;
  const deadline = setTimeout(() => app.kill('SIGKILL'), STOP_DEADLINE_MS);
  await once(app, 'exit');
  clearTimeout(deadline);
}
