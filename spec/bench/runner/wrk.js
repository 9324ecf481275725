import { execFile } from 'node:child_process';
import path from 'node:path';
import { clearTimeout, setTimeout } from 'node:timers';
import { promisify } from 'node:util';
import { cores } from './servers.js';

const SCRIPT = path.join(import.meta.dirname, 'wrk.lua');

/** Loads a server for `ms`. Any error status or socket error fails the run. */
export async function load(server, request, ms, { connectFirst = false } = {}) {
  const seconds = Math.ceil(ms / 1000);
  const wrk = ['wrk', '-t1', '-c64', '--timeout=10s', `-d${seconds}s`, '-s', SCRIPT, server.origin + request.path];
  const script = [request.method, request.body ?? '', ...Object.entries(request.headers).flat()];
  const env = { ...process.env, CONNECT_FIRST: String(connectFirst) };
  const finished = promisify(execFile)('taskset', ['-c', cores().load, ...wrk, '--', ...script], { env });
  // wrk takes whole seconds only, but reports as usual when it is interrupted.
  const timer = ms < seconds * 1000 ? setTimeout(() => finished.child.kill('SIGINT'), ms) : undefined;
  const { stdout } = await finished.finally(() => clearTimeout(timer));

  const { requests, micros, p99Micros, badStatuses, socketErrors } = JSON.parse(stdout.trim().split('\n').at(-1));
  if (badStatuses || socketErrors || !requests) {
    throw new Error(
      `${server.name} gave ${requests} answers, ${badStatuses} error statuses and ${socketErrors} socket errors.`,
    );
  }
  return { requests, rate: requests / (micros / 1e6), p99: p99Micros / 1000 };
}
