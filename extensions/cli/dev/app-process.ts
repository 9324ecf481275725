import { type ChildProcess, fork } from 'node:child_process';
import { type ChangeMessage, HOT_WORKER_ARGUMENT, type HotRequest, type WorkerMessage } from '../hot/protocol.js';
import { stop } from '../processes.js';

export interface AppListener {
  /** The application can take a change, or has ended. */
  onIdle(): void;
  onRestartNeeded(reason: string): void;
  /** It ended without being told to. */
  onExit(cause: string): void;
}

/** The process that runs the application. */
export class AppProcess {
  readonly #child: ChildProcess;
  #state: 'starting' | 'idle' | 'reloading' | 'ended' = 'starting';

  constructor(request: HotRequest, nodeFlags: readonly string[], listener: AppListener) {
    const execArgv = [...process.execArgv, '--enable-source-maps', ...nodeFlags];
    this.#child = fork(process.argv[1]!, [HOT_WORKER_ARGUMENT, JSON.stringify(request)], { execArgv });
    // The application may send messages of its own, as it would to a process manager.
    this.#child.on('message', (message: WorkerMessage | null) => {
      if (!message?.mortise || this.#state === 'ended') return;
      this.#state = 'idle';
      if (message.mortise === 'restart') listener.onRestartNeeded(message.reason);
      listener.onIdle();
    });
    this.#child.on('exit', (code, signal) => {
      if (this.#state === 'ended') return;
      this.#state = 'ended';
      listener.onExit(signal ?? `code ${code}`);
      listener.onIdle();
    });
  }

  get state(): 'starting' | 'idle' | 'reloading' | 'ended' {
    return this.#state;
  }

  send(files: readonly string[], since: number): void {
    this.#state = 'reloading';
    // If the process is gone, its 'exit' event says so.
    this.#child.send({ mortise: 'change', files, since } satisfies ChangeMessage, () => {});
  }

  stop(): Promise<void> {
    this.#state = 'ended';
    return stop(this.#child);
  }
}
