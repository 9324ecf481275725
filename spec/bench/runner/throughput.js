import { checkAnswers, REQUESTS } from './requests.js';
import { cores, SERVERS, startServer } from './servers.js';
import { inTurn, median } from './statistics.js';
import { load } from './wrk.js';

const TURN_MS = 450;
const DISTANT_EVERY = 8;
/** Otherwise V8 takes a wait between turns for idleness and drops compiled code, which costs the next turn most of its rate. */
const STAY_WARM = ['--no-memory-reducer'];
const LATENCY_CONTEST = ['mortise', 'fastify'];

/** V8 optimizes by the count of calls, so a slow server needs longer. */
async function warmUp(server, request) {
  let requests = 0;
  for (let seconds = 0; seconds < 2 || (requests < 20_000 && seconds < 8); seconds++) {
    requests += (await load(server, request, 1000)).requests;
  }
}

/** Gives, for each server, a series of `rate` and of `p99`, and its `peakRss`. */
export async function measureThroughput(scenario, { names, rounds = 48 }) {
  const servers = {};
  const results = {};
  for (const name of names) {
    console.log(`${scenario}: checking and warming ${name}`);
    servers[name] = await startServer(SERVERS[name].file ?? name, { core: cores().server, flags: STAY_WARM });
    await checkAnswers(servers[name]);
    await warmUp(servers[name], REQUESTS[scenario]);
    results[name] = { rate: [], p99: [] };
  }

  for (let round = 0; round < rounds; round++) {
    const playing = names.filter((name) => SERVERS[name].isClose || round % DISTANT_EVERY === 0);
    for (const name of inTurn(playing, round)) {
      results[name].rate[round] = (await load(servers[name], REQUESTS[scenario], TURN_MS)).rate;
    }
    const rates = playing.map((name) => `${name} ${Math.round(results[name].rate[round])}`);
    console.log(`${scenario} ${round + 1}/${rounds}: ${rates.join(', ')}`);
  }

  console.log(`${scenario}: latency`);
  for (let round = 0; round < rounds; round++) {
    for (const name of inTurn(names, round).filter((name) => round === 0 || LATENCY_CONTEST.includes(name))) {
      results[name].p99[round] = (await load(servers[name], REQUESTS[scenario], TURN_MS, { connectFirst: true })).p99;
    }
  }

  for (const name of names) {
    results[name].peakRss = servers[name].peakRss();
    await servers[name].stop();
  }
  return results;
}

const MEMORY_REQUESTS = 2_000_000;

/** Mortise's RSS under both loads by turns: the medians of the first and last quarters, after a warm-up. */
export async function measureMemory({ names }) {
  if (!names.includes('mortise')) return undefined;
  const server = await startServer('mortise', { core: cores().server });
  await checkAnswers(server);
  const samples = [];
  let requests = 0;
  while (requests < MEMORY_REQUESTS) {
    for (const request of Object.values(REQUESTS)) requests += (await load(server, request, 1000)).requests;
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
