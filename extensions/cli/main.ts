#!/usr/bin/env node
// Nothing that this file loads up front may import the kernel: the application may bring a copy of its own.
import { runCli } from './cli.js';
import { HOT_WORKER_ARGUMENT } from './hot/protocol.js';
import { WORKER_ARGUMENT } from './report.command.js';

const args = process.argv.slice(2);
if (args[0] === WORKER_ARGUMENT && process.send) {
  const { runWorker } = await import('./report.worker.js');
  await runWorker(JSON.parse(args[1]!));
} else if (args[0] === HOT_WORKER_ARGUMENT && process.send) {
  const { runHotWorker } = await import('./hot/worker.js');
  await runHotWorker(JSON.parse(args[1]!));
} else {
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  process.exitCode = await runCli(args, process);
}
