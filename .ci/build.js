// `npm run build`: compiles the kernel and the extensions into a clean dist/.
import { spawnSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

process.chdir(path.dirname(import.meta.dirname));
rmSync('dist', { recursive: true, force: true });

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// An extension finds its pages, styles and schemas beside its code, in dist/ as in the sources.
cpSync('extensions', 'dist/extensions', { recursive: true, filter: (file) => !/\.[cm]?ts$/.test(file) });
