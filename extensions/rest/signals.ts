import { Socket } from 'node:net';
import type { Application } from 'mortise';
import { logSafely } from 'mortise/logger';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** A terminal's Ctrl-C arrives twice under npm, which forwards it. Only a later one means "now". */
const REPEAT_WINDOW_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One process can serve several applications. It must not exit before the last has closed and had its grace. */
let awaitedApps = 0;

/** Closes the application on a signal, and ends the process if it is still alive `exitGraceMs` after that. */
export function closeOnSignals(app: Application, exitGraceMs: number): void {
  let firstAt: number | undefined;
  const onSignal = (): void => {
    if (firstAt === undefined) awaitedApps++;
    firstAt ??= performance.now();
    if (performance.now() - firstAt > REPEAT_WINDOW_MS) process.exit(1);
    void app.close();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  app.events.once('closed', () => {
    // After a signal the listeners stay. Without one, the copy that npm forwards would kill the process as it exits.
    if (firstAt === undefined) for (const signal of SIGNALS) process.off(signal, onSignal);
    else setTimeout(exitIfLast, Math.min(exitGraceMs, LONGEST_TIMER_MS)).unref();
  });
}

function exitIfLast(): void {
  if (--awaitedApps > 0) return;
  // The application's logger has been disposed, so this goes to stderr.
  logSafely(
    undefined,
    'warn',
    `The application has closed, but the process is kept alive by: ${describeActiveResources()}. Exiting now. ` +
      'Release these in an `onDispose` hook, or raise `exitGraceMs`.',
  );
  process.exit();
}

/** Such as `Timeout (2), TCPSocketWrap (1)`. */
function describeActiveResources(): string {
  // Node lists the output streams too, though they keep nothing alive.
  const outputs = [process.stdout, process.stderr].filter((stream) => stream instanceof Socket);
  const counts = new Map<string, number>();
  const add = (name: string, count: number): unknown => counts.set(name, (counts.get(name) ?? 0) + count);
  for (const { isTTY } of outputs) add(isTTY ? 'TTYWrap' : 'PipeWrap', -1);
  for (const name of process.getActiveResourcesInfo()) add(name, 1);
  const active = [...counts].filter(([, count]) => count > 0).map(([name, count]) => `${name} (${count})`);
  return active.join(', ') || 'a worker or a native add-on';
}
