import { FRAMEWORKS, writeLargeApp } from './large-app.js';
import { expectAnswer, REQUESTS } from './requests.js';
import { SERVERS, startServer, StartTimeout } from './servers.js';
import { inTurn, median } from './statistics.js';

/** How long a peer's process may take over 2,000 modules before it is given up. */
export const PEER_LIMIT_MS = 10_000;

async function startOnce({ file, modules }, options) {
  const server = await startServer(file, options);
  for (const module of ['m0', `m${modules - 1}`]) {
    await expectAnswer(server, { path: `/${module}/r9/7` }, 200, { module, route: 9 });
  }
  await server.stop();
  console.log(`start-up: ${file} ${Math.round(server.startUpMs)} ms`);
  return server;
}

/** Gives, for each framework, series of milliseconds: `small`, `large`, and for Mortise the changes. */
export async function measureStartUp({ names, rounds = 5 }) {
  const frameworks = Object.keys(FRAMEWORKS).filter((name) => names.includes(name));
  const results = {};
  const apps = {};
  for (const name of frameworks) {
    results[name] = { small: [], large: [], firstChange: [], earlyChange: [], warmChange: [] };
    apps[name] = { small: writeLargeApp(name, 200, { withChanges: true }), large: writeLargeApp(name, 2000) };
  }

  for (let round = 0; round < rounds; round++) {
    for (const name of inTurn(frameworks, round).filter((name) => SERVERS[name].isClose || round === 0)) {
      const { startUpMs, changeMs } = await startOnce(apps[name].small);
      results[name].small[round] = startUpMs;
      results[name].firstChange[round] = changeMs[0];
      results[name].earlyChange[round] = median(changeMs.slice(1, 5));
      results[name].warmChange[round] = median(changeMs.slice(10));
      if (name === 'mortise' && round % 2 === 0)
        results[name].large[round] = (await startOnce(apps[name].large)).startUpMs;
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
