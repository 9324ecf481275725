import { checkAnswers, REQUESTS } from './requests.js';
import { cores, SERVERS, startServer } from './servers.js';
import { inTurn, median, ratios } from './statistics.js';
import { load } from './wrk.js';

const TURN_MS = 450;
const DISTANT_EVERY = 8;
const ROUNDS_A_PAIR = 8;
/** Otherwise V8 takes a wait between turns for idleness and drops compiled code, which costs the next turn most of its rate. */
const STAY_WARM = ['--no-memory-reducer'];
const LATENCY_CONTEST = ['mortise', 'fastify', 'control'];

/** V8 optimizes by the count of calls, so a slow server needs longer. */
async function warmUp(server, request) {
  let requests = 0;
  for (let seconds = 0; seconds < 2 || (requests < 20_000 && seconds < 8); seconds++) {
    requests += (await load(server, request, 1000)).requests;
  }
}

async function startWarm(name, scenario) {
  console.log(`${scenario}: checking and warming ${name}`);
  const server = await startServer(SERVERS[name].file ?? name, { core: cores().server, flags: STAY_WARM });
  await checkAnswers(server);
  await warmUp(server, REQUESTS[scenario]);
  return server;
}

/**
 * The rate with 2,000 routes to that with two, round by round. Two processes of one program can differ by more than this
 * target allows, so each eight rounds get a fresh pair, started in the other order.
 */
async function compareRouteCounts(scenario, rounds) {
  const rates = { 'mortise-2000': [], mortise: [] };
  for (let pair = 0; pair < rounds / ROUNDS_A_PAIR; pair++) {
    const servers = [];
    for (const name of inTurn(Object.keys(rates), pair)) servers.push([name, await startWarm(name, scenario)]);
    for (let round = 0; round < ROUNDS_A_PAIR; round++) {
      for (const [name, server] of inTurn(servers, round)) {
        rates[name].push((await load(server, REQUESTS[scenario], TURN_MS)).rate);
      }
    }
    for (const [, server] of servers) await server.stop();
  }
  return ratios(rates['mortise-2000'], rates.mortise);
}

/** Gives, for each server, a series of `rate` and of `p99`, and its `peakRss`. */
export async function measureThroughput(scenario, { names, rounds = 48 }) {
  const servers = {};
  const results = {};
  for (const name of names) {
    servers[name] = await startWarm(name, scenario);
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
  if (results['mortise-2000']) results['mortise-2000'].toTwoRoutes = await compareRouteCounts(scenario, rounds);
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
