// `npm run api` rewrites the reports in .ci/api from the build, and `npm run api:check` compares them with it.
// Both fail if the build breaks what a release's reports promised.
// By hand: `node .ci/api.js [--check] [--dist folder] [--package folder]`.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { findBreaks } from './api-breaks.js';
import { describeEntryPoints } from './api-report.js';
import { listReleases } from './releases.js';

const { values: options } = parseArgs({
  options: { check: { type: 'boolean' }, dist: { type: 'string' }, package: { type: 'string' } },
});
const root = path.resolve(options.package ?? path.dirname(import.meta.dirname));
const dist = path.resolve(options.dist ?? path.join(root, 'dist'));
const checkedIn = path.join(root, '.ci/api');

const reports = describeEntryPoints(entryPoints());
if (!options.check) write(checkedIn);
const isUpToDate = !options.check || matchesCheckedIn();
const isCompatible = listReleases(root).map(keepsPromiseOf).every(Boolean);

if (!isCompatible) console.error('\nKeep what was released as it was, and add the new form beside it.');
else if (!isUpToDate)
  console.error('\nNothing breaks, but .ci/api is out of date. Run `npm run api` and commit the result.');
else console.log(`The types of ${reports.size} entry points match their reports, and break no release.`);
process.exitCode = isCompatible && isUpToDate ? 0 : 1;

function entryPoints() {
  const { name, exports } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  return new Map(
    Object.entries(exports)
      .filter(([, target]) => target.types)
      .map(([subpath, { types }]) => [name + subpath.slice(1), path.join(dist, path.relative('dist', types))]),
  );
}

function write(folder) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of reports) writeFileSync(path.join(folder, `${name.replaceAll('/', '-')}.md`), text);
}

/** Whole folders are compared, so an entry point that comes or goes is a difference too. */
function matchesCheckedIn() {
  const built = mkdtempSync(path.join(tmpdir(), 'built-api-'));
  write(built);
  const args = ['--no-pager', 'diff', '--no-index', '--no-renames', '--no-ext-diff', checkedIn, built];
  const { status, error } = spawnSync('git', args, { stdio: 'inherit' });
  rmSync(built, { recursive: true });
  if (error) throw error;
  return status === 0;
}

function keepsPromiseOf(release) {
  const released = release.readFolder('.ci/api');
  if (released.length === 0) throw new Error(`There are no reports in .ci/api in ${release}.`);
  const breaks = findBreaks(released, [...reports.values()]);
  if (breaks.length > 0) console.error([`\nThese break programs written for ${release}:`, ...breaks].join('\n  '));
  return breaks.length === 0;
}
