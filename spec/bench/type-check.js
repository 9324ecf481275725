// `node spec/bench/type-check.js`: how long the compiler takes over an API and its calls, beside the same one in Hono.
// It needs `npm run build` and `npm install --prefix spec/bench --ignore-scripts`.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { inTurn, median, ratio } from './runner/statistics.js';
import { honoFiles, mortiseFiles } from './runner/typed-apis.js';

const ROOT = path.join(import.meta.dirname, '../..');
const COMPILERS = {
  'TypeScript 6': path.join(ROOT, 'node_modules/typescript/bin/tsc'),
  'TypeScript 7': path.join(import.meta.dirname, 'node_modules/typescript-7/bin/tsc'),
};
const PROJECTS = {
  'Hono, 500': honoFiles(500),
  'Mortise, 500': mortiseFiles(500),
  'Mortise, 5000': mortiseFiles(5000),
};
/** The first may take so many times as long as the second. */
const TARGETS = [
  ['Mortise, 500', 'Hono, 500', 0.5],
  ['Mortise, 5000', 'Mortise, 500', 12],
];
const ROUNDS = Number(process.env.ROUNDS ?? 3);
const TSCONFIG = {
  compilerOptions: {
    target: 'ES2023',
    lib: ['ES2023', 'DOM'],
    module: 'NodeNext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    // So that the linked packages find their own dependencies here, and all share one Zod.
    preserveSymlinks: true,
  },
};

function install(directory) {
  const modules = path.join(directory, 'node_modules');
  mkdirSync(modules);
  for (const name of ['package.json', 'dist']) {
    cpSync(path.join(ROOT, name), path.join(modules, 'mortise', name), { recursive: true });
  }
  const link = (from, name) => symlinkSync(path.join(from, 'node_modules', name), path.join(modules, name), 'junction');
  for (const name of ['hono', '@hono', 'zod']) link(import.meta.dirname, name);
  for (const name of ['@types', 'undici-types', 'openapi3-ts', 'eventemitter3']) link(ROOT, name);
  writeFileSync(path.join(directory, 'package.json'), '{ "type": "module" }');

  for (const [name, files] of Object.entries(PROJECTS)) {
    mkdirSync(path.join(directory, name));
    for (const [file, text] of Object.entries({ ...files, 'tsconfig.json': JSON.stringify(TSCONFIG) })) {
      writeFileSync(path.join(directory, name, file), text);
    }
  }
}

/** The seconds of a whole run. A compile error throws, so a project whose types have become `any` cannot score. */
function check(tsc, cwd) {
  const started = performance.now();
  execFileSync(process.execPath, ['--max-old-space-size=4096', tsc], { cwd, stdio: 'inherit' });
  return (performance.now() - started) / 1000;
}

const directory = mkdtempSync(path.join(tmpdir(), 'mortise-types-'));
try {
  install(directory);
  for (const [compiler, tsc] of Object.entries(COMPILERS)) {
    const names = Object.keys(PROJECTS);
    const runs = new Map(names.map((name) => [name, []]));
    for (let round = 0; round < ROUNDS; round++) {
      for (const name of inTurn(names, round)) runs.get(name).push(check(tsc, path.join(directory, name)));
    }
    console.log(compiler);
    for (const [name, seconds] of runs) console.log(`  ${name} routes: ${median(seconds).toFixed(2)} s`);
    for (const [name, other, target] of TARGETS) {
      const times = ratio(runs.get(name), runs.get(other));
      const verdict = times <= target ? 'met' : 'missed';
      console.log(`  ${name} / ${other}: ${times.toFixed(2)} times (target ${target}: ${verdict})`);
    }
  }
} finally {
  rmSync(directory, { recursive: true, force: true });
}
