import { fork } from 'node:child_process';
import { existsSync, mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { CliError } from './cli.error.js';
import type { Flags } from './commands.js';
import { delegate } from './delegate.js';
import { findUp } from './packages.js';
import { supervise } from './processes.js';
import { compile } from './typescript.js';

export const WORKER_ARGUMENT = '--report-worker';
const DEFAULT_FILES = ['src/app.module.ts', 'app.module.ts', 'dist/app.module.js', 'app.module.js'];

/** What the command asks of the child process that loads the application. */
export interface ReportRequest {
  readonly command: 'routes' | 'openapi' | 'inspect';
  readonly file: string;
  readonly flags: Flags;
  /** Where `file` was compiled to, if it is TypeScript. */
  readonly outDir?: string;
}

/** Runs `routes`, `openapi` or `inspect`, and gives the text to print or an exit code. */
export async function report(
  command: ReportRequest['command'],
  target: string | undefined,
  flags: Flags,
  args: readonly string[],
): Promise<string | number> {
  const file = rootModuleFile(target);
  const delegated = delegate(file, args);
  if (delegated) return delegated;
  if (!/\.m?ts$/.test(file)) return runInWorker({ command, file, flags });

  const outDir = mkdtempSync(path.join(tmpdir(), 'mortise-cli-'));
  try {
    if ((await compile(file, flags.project, outDir)) !== 0) throw new CliError(`tsc could not compile ${file}.`);
    if (!existsSync(path.join(outDir, path.relative(path.parse(file).root, file)).replace(/ts$/, 'js'))) {
      throw new CliError(`The tsconfig file does not include ${file}. Name one that does with --project.`);
    }
    return await runInWorker({ command, file, flags, outDir });
  } finally {
    rmSync(outDir, { recursive: true, force: true });
  }
}

function rootModuleFile(target: string | undefined): string {
  const project = path.dirname(findUp(['package.json'], process.cwd()) ?? path.resolve('package.json'));
  const defaults = [process.cwd(), project].flatMap((folder) => DEFAULT_FILES.map((name) => path.join(folder, name)));
  const candidates = target === undefined ? defaults : [target];
  const file = candidates.find((name) => statSync(name, { throwIfNoEntry: false })?.isFile());
  if (file) return realpathSync(file);
  const problem = target === undefined ? `Found none of ${DEFAULT_FILES.join(', ')}` : `${target} is not a file`;
  throw new CliError(`${problem}. Name the file that exports the root module.`);
}

/** Runs the application in a child process whose stdout is our stderr, so that its logs cannot mix with the report. */
async function runInWorker(request: ReportRequest): Promise<string | number> {
  const child = fork(process.argv[1]!, [WORKER_ARGUMENT, JSON.stringify(request)], { stdio: ['ignore', 2, 2, 'ipc'] });
  let text: string | undefined;
  child.on('message', (message: { mortiseReport?: string } | null) => (text = message?.mortiseReport ?? text));
  const code = await supervise(child);
  if (code !== 0) return code;
  if (text === undefined) throw new CliError('The application ended the process before it had started.');
  return text;
}
