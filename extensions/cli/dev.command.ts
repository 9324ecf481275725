import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { supervise } from './processes.js';
import { tscArguments } from './typescript.js';

/** Long enough for the application's own deadline for work in flight. */
const STOP_DEADLINE_MS = 15_000;

/** Keeps `tsc --watch` running, and restarts `file` after each compilation that has no errors. */
export async function develop(file: string, project: string | undefined): Promise<number> {
  const watch = ['--watch', '--preserveWatchOutput', '--pretty', 'false', '--locale', 'en'];
  const args = [...tscArguments(process.cwd(), project), ...watch];
  const compiler = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = supervise(compiler);

  let app: ChildProcess | undefined;
  for await (const line of createInterface({ input: compiler.stdout })) {
    if (line !== '') process.stderr.write(`${line}\n`);
    if (!line.includes('Found 0 errors')) continue;
    await stop(app);
    app = spawn(process.execPath, ['--enable-source-maps', file], { stdio: 'inherit' });
  }
  await stop(app);
  return ended;
}

async function stop(app: ChildProcess | undefined): Promise<void> {
  if (!app?.kill('SIGTERM')) return;
  const deadline = setTimeout(() => app.kill('SIGKILL'), STOP_DEADLINE_MS);
  await once(app, 'exit');
  clearTimeout(deadline);
}
