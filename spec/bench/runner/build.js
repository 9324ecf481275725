// Fills spec/bench/dist: Mortise installed from its tarball, and the servers compiled beside it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

export const BENCH = path.dirname(import.meta.dirname);
export const ROOT = path.join(BENCH, '../..');
export const DIST = path.join(BENCH, 'dist');

const compilerOptions = {
  target: 'ES2023',
  module: 'ESNext',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

export function compile(source) {
  return ts.transpileModule(source, { compilerOptions }).outputText;
}

export function build() {
  mkdirSync(DIST, { recursive: true });
  installMortise();
  for (const file of readdirSync(path.join(BENCH, 'servers'))) {
    const source = readFileSync(path.join(BENCH, 'servers', file), 'utf8');
    writeFileSync(path.join(DIST, `${path.parse(file).name}.js`), file.endsWith('.ts') ? compile(source) : source);
  }
}

function installMortise() {
  const stamp = path.join(DIST, 'installed-at');
  const changedAt = lastChange();
  if (statSync(stamp, { throwIfNoEntry: false }) && readFileSync(stamp, 'utf8') === String(changedAt)) return;

  console.log('Building, packing and installing Mortise');
  const npm = (cwd, ...args) =>
    execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  const tarball = npm(ROOT, 'pack', '--loglevel=error', '--pack-destination', DIST).trim().split('\n').at(-1);
  writeFileSync(path.join(DIST, 'package.json'), '{ "private": true, "type": "module" }\n');
  npm(DIST, 'install', '--prefix=.', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', `./${tarball}`);
  writeFileSync(stamp, String(changedAt));
}

function lastChange() {
  const sources = ['kernel', 'extensions'].flatMap((folder) =>
    ['', ...readdirSync(path.join(ROOT, folder), { recursive: true })].map((file) => path.join(folder, file)),
  );
  return Math.max(...['package.json', ...sources].map((file) => statSync(path.join(ROOT, file)).mtimeMs));
}
