// `node .ci/release-specs.js [spec files and mocha's flags]` runs each release's own `npm test` specs, with its
// examples, against the working tree's kernel and extensions. Each failure is a break or a corrected result.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { listReleases } from './releases.js';

const root = path.dirname(import.meta.dirname);
const given = process.argv.slice(2);
const everything = given.some((arg) => arg.startsWith('spec/')) ? [] : ['--parallel', '--jobs=2', 'spec/**/*.spec.ts'];
// error-codes.spec.ts reads the source's text, so it says nothing about behaviour.
const ignored = ['spec/{e2e,bench}/**', 'spec/kernel/error-codes.spec.ts'].map((glob) => `--ignore=${glob}`);

for (const release of listReleases()) {
  console.log(`The specs of ${release}:`);
  const folder = mkdtempSync(path.join(tmpdir(), 'mortise-release-'));
  try {
    release.extract(folder, 'spec', 'examples', 'docs', '.mocharc.json');
    for (const name of ['kernel', 'extensions', 'package.json', 'tsconfig.json']) {
      cpSync(path.join(root, name), path.join(folder, name), { recursive: true });
    }
    symlinkSync(path.join(root, 'node_modules'), path.join(folder, 'node_modules'), 'junction');

    const args = ['node_modules/mocha/bin/mocha.js', ...ignored, ...everything, ...given];
    if (spawnSync(process.execPath, args, { cwd: folder, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
