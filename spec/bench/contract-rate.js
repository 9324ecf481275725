// `node spec/bench/contract-rate.js`: a contract with Zod, against the same route as an `@oasRoute` with class models.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { inTurn, median, ratio } from './runner/statistics.js';
import { load } from './runner/wrk.js';

const ROOT = path.join(import.meta.dirname, '../..');
const NODE_OPTIONS = ['--conditions=mortise-source', '--import', './spec/support/register-typescript.js'];
const ROUNDS = 9;
const TARGET = 0.9;
const REQUEST = {
  method: 'POST',
  path: '/users/42/orders',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ sku: 'A-1', quantity: 3, note: 'Leave it at the door.' }),
};

async function serve(name) {
  const child = fork('spec/e2e/fixtures/contract-rate.ts', [name], { cwd: ROOT, execArgv: NODE_OPTIONS });
  const [origin] = await once(child, 'message');
  return { name, child, origin, rates: [] };
}

async function cpuSeconds({ child }) {
  child.send('');
  const [{ user, system }] = await once(child, 'message');
  return (user + system) / 1e6;
}

const servers = await Promise.all(['oasRoute', 'contract'].map(serve));
try {
  for (const server of servers) await load(server, REQUEST, 4000);
  for (let round = 0; round < ROUNDS; round++) {
    for (const server of inTurn(servers, round)) {
      // Requests are counted against the server's own CPU time, which other work on the machine disturbs least.
      const before = await cpuSeconds(server);
      const { requests } = await load(server, REQUEST, 1000);
      server.rates.push(requests / ((await cpuSeconds(server)) - before));
    }
  }
} finally {
  for (const { child } of servers) child.disconnect();
}

for (const { name, rates } of servers) console.log(`${name}: ${Math.round(median(rates))} requests a CPU second`);
const share = ratio(servers[1].rates, servers[0].rates);
console.log(`ratio ${share.toFixed(2)} (target ${TARGET}: ${share >= TARGET ? 'met' : 'missed'})`);
