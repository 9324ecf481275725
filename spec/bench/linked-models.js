// `node spec/bench/linked-models.js`: how the cost of models that refer to each other grows with their number.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { inTurn, median, ratio } from './runner/statistics.js';

const ROOT = path.join(import.meta.dirname, '../..');
const NODE_OPTIONS = ['--conditions=mortise-source', '--import', './spec/support/register-typescript.js'];
const COUNTS = [20, 200, 2000];
const ROUNDS = 3;
/** Ten times the models may cost so many times as much. */
const TARGET = 12;
const FIGURES = { startUpMs: 'start-up', totalMs: 'start-up and one answer from each route' };

function measure(count) {
  const args = [...NODE_OPTIONS, 'spec/e2e/fixtures/linked-models.ts', String(count)];
  return JSON.parse(execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' }));
}

const runs = new Map(COUNTS.map((count) => [count, []]));
for (let round = 0; round < ROUNDS; round++) {
  for (const count of inTurn(COUNTS, round)) runs.get(count).push(measure(count));
}

for (const [figure, title] of Object.entries(FIGURES)) {
  const seriesOf = (count) => runs.get(count)?.map((run) => run[figure]);
  console.log(title);
  for (const count of COUNTS) {
    const growth = ratio(seriesOf(count), seriesOf(count / 10));
    const verdict = growth
      ? `, ${growth.toFixed(1)} times (target ${TARGET}: ${growth <= TARGET ? 'met' : 'missed'})`
      : '';
    console.log(`  ${count} models: ${Math.round(median(seriesOf(count)))} ms${verdict}`);
  }
}
