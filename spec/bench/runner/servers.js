import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { createInterface } from 'node:readline';
import { clearTimeout, setTimeout } from 'node:timers';
import { DIST } from './build.js';

/** The order is that of a round: each close contest is between neighbours. */
export const SERVERS = {
  'mortise-2000': { label: 'Mortise, 2,000 routes', isClose: true },
  mortise: { label: 'Mortise', isClose: true },
  fastify: { label: 'Fastify 5', isClose: true },
  control: { label: 'Fastify 5 again (control)', isClose: true, file: 'fastify' },
  'mortise-uws': { label: 'Mortise on uWebSockets.js', isClose: true },
  'mortise-uws-batch': { label: 'Mortise on uWS, batchAnswers', isClose: true },
  nest: { label: 'NestJS 11 on Fastify' },
  ditsmod: { label: 'Ditsmod 2' },
  hono: { label: 'Hono 4' },
  express: { label: 'Express 5' },
  node: { label: 'Bare node:http' },
  uws: { label: 'uWebSockets.js by hand' },
};

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export class StartTimeout extends Error {}

/** Runs a file of dist/, on one core if `core` is given, until it announces its port. */
export async function startServer(file, { core, flags = [], limitMs = 60_000 } = {}) {
  const node = [process.execPath, ...flags, path.join(DIST, `${file}.js`)];
  const [command, ...args] = core === undefined ? node : ['taskset', '-c', core, ...node];
  const spawnedAt = performance.now();
  const child = spawn(command, args, {
    env: { ...process.env, NODE_ENV: 'production' },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  running.add(child);
  const exited = once(child, 'exit').then(() => running.delete(child));
  const stop = () => (child.kill('SIGKILL'), exited);

  const lines = createInterface(child.stdout);
  const nextAnnouncement = (subject) => {
    let timer, onLine;
    return new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new StartTimeout(`${file} did not ${subject} within ${limitMs} ms.`)), limitMs);
      exited.then(() => reject(new Error(`${file} ended before it could ${subject}.`)), reject);
      lines.on('line', (onLine = (line) => line.startsWith('{"port"') && resolve(JSON.parse(line))));
    }).finally(() => (clearTimeout(timer), lines.off('line', onLine)));
  };

  try {
    const announced = await nextAnnouncement('listen');
    return {
      ...announced,
      name: file,
      origin: `http://127.0.0.1:${announced.port}`,
      processMs: performance.now() - spawnedAt,
      rss: () => megabytes(child.pid, 'VmRSS'),
      peakRss: () => megabytes(child.pid, 'VmHWM'),
      ask: (command) => (child.stdin.write(`${command}\n`), nextAnnouncement(command)),
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

function megabytes(pid, field) {
  return new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;
}

/** The first two cores that this process may use: one for the server, one for the load. */
export function cores() {
  const ranges = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1].split(',');
  const [server, load] = ranges.flatMap((range) =>
    range.includes('-') ? [parseInt(range), parseInt(range) + 1] : range,
  );
  if (load === undefined) throw new Error('The benchmark needs two cores.');
  return { server: String(server), load: String(load) };
}
