// `npm run bench`: docs/performance.md gives the method and the flags.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { build, DIST } from './runner/build.js';
import { report, writeDocs } from './runner/report.js';
import { SERVERS } from './runner/servers.js';
import { measureProcess, measureStartUp } from './runner/start-up.js';
import { measureMemory, measureThroughput } from './runner/throughput.js';

const SCENARIOS = {
  hello: (options) => measureThroughput('hello', options),
  order: (options) => measureThroughput('order', options),
  'start-up': measureStartUp,
  process: measureProcess,
  memory: measureMemory,
};

function choose(flag, list, choices) {
  const known = Object.keys(choices);
  const chosen = list?.split(',') ?? known;
  const unknown = chosen.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`${flag} does not know "${unknown}". Choose from ${known.join(', ')}.`);
  return known.filter((name) => chosen.includes(name));
}

async function main() {
  const text = { type: 'string' };
  const { values: flags } = parseArgs({ options: { only: text, servers: text, rounds: text } });
  const scenarios = choose('--only', flags.only, SCENARIOS);
  const names = choose('--servers', flags.servers, SERVERS);
  if (!/^[1-9]\d*$/.test(flags.rounds ?? '1')) throw new Error('--rounds takes a whole number above 0.');
  for (const tool of ['wrk', 'taskset']) {
    if (spawnSync(tool, ['--version']).error) throw new Error(`The benchmark needs Linux, with ${tool} on the PATH.`);
  }

  build();
  const results = {};
  for (const scenario of scenarios) {
    results[scenario] = await SCENARIOS[scenario]({ names, rounds: flags.rounds && Number(flags.rounds) });
    writeFileSync(path.join(DIST, 'results.json'), JSON.stringify(results));
  }

  console.log(`\n${await report(results)}`);
  const isWhole = Object.keys(flags).length === 0;
  if (isWhole) await writeDocs(results);
  console.log(
    `Took ${Math.round(process.uptime())} s. ${isWhole ? 'Wrote docs/performance.md.' : 'A partial run writes no docs.'}`,
  );
}

// Leaving through `process.exit` ends the servers too.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
await main().catch((error) => {
  console.error([error.message, error.stdout].filter(Boolean).join('\n'));
  process.exit(1);
});
