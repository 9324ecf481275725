import { describeFailure } from './failures.js';
import type { ChangeMessage, HotRequest, WorkerMessage } from './protocol.js';
import { Reloader } from './reloader.js';
import { watchApplications } from './running.js';
import { SourceGraph } from './source-graph.js';

/** An entry file may never end, if it awaits the closing. It counts as having run this long after its application starts. */
const ENTRY_WAIT_MS = 1000;

/** Runs the entry file as `node` would, and then applies the changes that the supervisor sends. */
export async function runHotWorker(request: HotRequest): Promise<void> {
  process.argv.splice(1, Infinity, request.entry);
  process.setSourceMapsEnabled(true);
  let isReady = false;
  const announce = (): void => {
    if (!isReady) send({ mortise: 'ready' });
    isReady = true;
  };
  const graph = await SourceGraph.install(request);
  const open = watchApplications(() => setTimeout(announce, ENTRY_WAIT_MS).unref());
  const reloader = new Reloader(request, graph, open);
  process.on('message', (message: Partial<ChangeMessage> | null) => {
    if (message?.mortise === 'change') void reloader.apply(message as ChangeMessage).then(send);
  });
  process.on('disconnect', () => process.kill(process.pid, 'SIGTERM'));
  // The channel must not keep alive a program that has ended.
  process.channel?.unref();

  try {
    await graph.import(request.entry);
  } catch (error) {
    process.stderr.write(`${describeFailure(error, graph.exports)}\n`, () => process.exit(1));
    return;
  }
  announce();
}

function send(message: WorkerMessage): void {
  // With a callback, a supervisor that has gone is no error.
  process.send!(message, () => {});
}
