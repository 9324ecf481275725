import { CHANGES, FRAMEWORKS, writeLargeApp } from './large-app.js';
import { expectAnswer, REQUESTS } from './requests.js';
import { SERVERS, startServer, StartTimeout } from './servers.js';
import { inTurn, median } from './statistics.js';

/** How long a peer's process may take over 2,000 modules before it is given up. */
export const PEER_LIMIT_MS = 10_000;

function expectModule(server, index) {
  return expectAnswer(server, { path: `/m${index}/r9/7` }, 200, { module: `m${index}`, route: 9 });
}

/** `whileUp` may add figures of its own. */
async function startOnce({ file, modules }, { whileUp, ...options } = {}) {
  const server = await startServer(file, options);
  for (const index of [0, modules - 1]) await expectModule(server, index);
  const figures = await whileUp?.(server, modules);
  await server.stop();
  console.log(`start-up: ${file} ${Math.round(server.startUpMs)} ms`);
  return { ...server, ...figures };
}

async function timeChanges(server, modules) {
  const changesMs = [];
  for (let index = 0; index < CHANGES; index++) {
    changesMs.push((await server.ask('add')).changeMs);
    await expectModule(server, modules + index);
    await server.ask('roll back');
  }
  return { changesMs };
}

/** Gives, for each framework, series of milliseconds: `small`, `large`, and for Mortise the changes. */
export async function measureStartUp({ names, rounds = 11 }) {
  const frameworks = Object.keys(FRAMEWORKS).filter((name) => names.includes(name));
  const results = {};
  const apps = {};
  for (const name of frameworks) {
    results[name] = { small: [], large: [], firstChange: [], earlyChange: [], warmChange: [], hastyChange: [] };
    const changes = name === 'mortise' ? 'asked' : undefined;
    apps[name] = { small: writeLargeApp(name, 200, { changes }), large: writeLargeApp(name, 2000) };
  }

  const hasty = writeLargeApp('mortise', 200, { changes: 'at-once' });
  for (let round = 0; round < rounds; round++) {
    for (const name of inTurn(frameworks, round).filter((name) => SERVERS[name].isClose || round === 0)) {
      const series = results[name];
      const whileUp = name === 'mortise' ? timeChanges : undefined;
      const { startUpMs, changesMs } = await startOnce(apps[name].small, { whileUp });
      series.small[round] = startUpMs;
      if (!changesMs) continue;
      series.firstChange[round] = changesMs[0];
      series.earlyChange[round] = median(changesMs.slice(1, 5));
      series.warmChange[round] = median(changesMs.slice(10));
      series.hastyChange[round] = (await startOnce(hasty)).changeMs;
      if (round % 2 === 0) series.large[round] = (await startOnce(apps[name].large)).startUpMs;
    }
  }

  for (const name of frameworks.filter((name) => name !== 'mortise')) {
    try {
      results[name].large[0] = (await startOnce(apps[name].large, { limitMs: PEER_LIMIT_MS })).startUpMs;
    } catch (error) {
      if (!(error instanceof StartTimeout)) throw error;
      console.log(`start-up: ${error.message}`);
    }
  }
  return results;
}

/** From spawning a one-route application until it says that it listens. */
export async function measureProcess({ names, rounds = 12 }) {
  const frameworks = ['mortise', 'fastify'].filter((name) => names.includes(name));
  const results = Object.fromEntries(frameworks.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of inTurn(frameworks, round)) {
      const server = await startServer(`one-route-${name}`);
      await expectAnswer(server, REQUESTS.hello, 200, { hello: 'world' });
      await server.stop();
      results[name][round] = server.processMs;
    }
    console.log(
      `process ${round + 1}/${rounds}: ${frameworks.map((name) => `${name} ${Math.round(results[name][round])} ms`).join(', ')}`,
    );
  }
  return results;
}
