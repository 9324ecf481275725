import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const root = new URL('../../', import.meta.url);

/** What importing an entry point loads. */
export interface Loaded {
  /** This package's own files, from its root: `kernel/index.ts`. */
  readonly files: string[];
  /** The names of the packages that were loaded, directly or not. */
  readonly packages: string[];
  /** Node's modules, `node:http` for one, whether they were imported or required. */
  readonly builtIns: string[];
}

/** Imports `specifier` in a new process and reports what that loaded. Each call costs a start of ts-node. */
export async function loadedBy(specifier: string): Promise<Loaded> {
  const args = ['--conditions=mortise-source', '--import=./spec/support/register-typescript.js'];
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [...args, 'spec/support/trace-imports.js', specifier],
    {
      cwd: fileURLToPath(root),
    },
  );
  const urls = JSON.parse(stdout) as string[];
  const packages = urls.flatMap((url) => /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? []);
  const files = urls.filter((url) => url.startsWith(root.href) && !url.includes('/node_modules/'));
  return {
    files: files.map((url) => url.slice(root.href.length)),
    packages: [...new Set(packages)].sort(),
    builtIns: urls.filter((url) => url.startsWith('node:')),
  };
}
