import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { stop, supervise } from '../processes.js';
import { tscArguments, WATCH_ARGUMENTS } from '../typescript.js';

/** Keeps `tsc --watch` running, and restarts `file` after each compilation that has no errors. */
export async function develop(
  file: string,
  project: string | undefined,
  nodeFlags: readonly string[],
): Promise<number> {
  const args = [...tscArguments(process.cwd(), project), ...WATCH_ARGUMENTS];
  const compiler = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = supervise(compiler);

  let app: ChildProcess | undefined;
  for await (const line of createInterface({ input: compiler.stdout })) {
    if (line !== '') process.stderr.write(`${line}\n`);
    if (!line.includes('Found 0 errors')) continue;
    await stop(app);
    app = spawn(process.execPath, ['--enable-source-maps', ...nodeFlags, file], { stdio: 'inherit' });
  }
  await stop(app);
  return ended;
}
