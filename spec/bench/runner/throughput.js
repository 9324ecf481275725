import { checkAnswers, REQUESTS } from './requests.js';
import { cores, SERVERS, startServer } from './servers.js';
import { inTurn, median } from './statistics.js';
import { load } from './wrk.js';

const WARM_UP_MS = 2000;
const TURN_MS = 450;
const DISTANT_EVERY = 3;

/** Gives, for each server, a series of `rate` and of `p99`, and its `peakRss`. */
export async function measureThroughput(scenario, { names, rounds = 15 }) {
  const servers = {};
  const results = {};
  for (const name of names) {
    console.log(`${scenario}: checking and warming ${name}`);
    servers[name] = await startServer(SERVERS[name].file ?? name, { core: cores().server });
    await checkAnswers(servers[name]);
    await load(servers[name], REQUESTS[scenario], WARM_UP_MS);
    results[name] = { rate: [], p99: [] };
  }

  for (let round = 0; round < rounds; round++) {
    const playing = names.filter((name) => SERVERS[name].isClose || round % DISTANT_EVERY === 0);
    for (const name of inTurn(playing, round)) {
      const { rate, p99 } = await load(servers[name], REQUESTS[scenario], TURN_MS);
      results[name].rate[round] = rate;
      results[name].p99[round] = p99;
    }
    const rates = playing.map((name) => `${name} ${Math.round(results[name].rate[round])}`);
    console.log(`${scenario} ${round + 1}/${rounds}: ${rates.join(', ')}`);
  }

  for (const name of names) {
    results[name].peakRss = servers[name].peakRss();
    await servers[name].stop();
  }
  return results;
}

const MEMORY_REQUESTS = 2_000_000;

/** Mortise's RSS under the order load: the medians of the first and last quarters, after a warm-up. */
export async function measureMemory({ names }) {
  if (!names.includes('mortise')) return undefined;
  const server = await startServer('mortise', { core: cores().server });
  await checkAnswers(server);
  const samples = [];
  let requests = 0;
  while (requests < MEMORY_REQUESTS) {
    requests += (await load(server, REQUESTS.order, 2000)).requests;
    if (requests > MEMORY_REQUESTS / 10) samples.push(server.rss());
    console.log(`memory: ${server.rss().toFixed(1)} MB after ${requests} requests`);
  }
  await server.stop();
  const quarter = Math.ceil(samples.length / 4);
  return {
    requests,
    first: median(samples.slice(0, quarter)),
    last: median(samples.slice(-quarter)),
    highest: Math.max(...samples),
  };
}
