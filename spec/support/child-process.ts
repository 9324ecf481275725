import { type ChildProcess, spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** The root of the checkout. */
export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

const STOP_DEADLINE_MS = 10_000;

export interface ChildOptions {
  /** The checkout, by default. */
  readonly cwd?: string;
  /** Added to this process's environment. */
  readonly env?: NodeJS.ProcessEnv;
}

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
}

const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill()));

/**
 * A program that a test starts.
 *
 * @example
 * const server = new Child(process.execPath, ['main.js'], { cwd, env: { PORT: '0' } });
 * await fetch(await server.address());
 * await server.stop();
 */
export class Child {
  /** Resolves when the program has ended and all of its output is in. */
  readonly exited: Promise<Exit>;
  readonly #process: ChildProcess;
  #stdout = '';
  #stderr = '';

  constructor(command: string, args: readonly string[], { cwd = CHECKOUT, env }: ChildOptions = {}) {
    const child = spawn(command, args, { cwd, env: { ...usersEnvironment(), ...env }, stdio: 'pipe' });
    this.#process = child;
    running.add(child);
    child.stdin.end();
    child.stdout.setEncoding('utf8').on('data', (text: string) => (this.#stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (this.#stderr += text));
    child.on('error', (error) => (this.#stderr += error.message));
    this.exited = new Promise((resolve) => {
      child.on('close', (code, signal) => {
        running.delete(child);
        resolve({ code, signal, stdout: this.#stdout, stderr: this.#stderr });
      });
    });
  }

  /** Waits until either output matches. Rejects, with all that was printed, if the program ends first. */
  waitFor(pattern: RegExp): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      const streams = [this.#process.stdout!, this.#process.stderr!];
      const look = (): void => {
        const match = pattern.exec(this.#stdout) ?? pattern.exec(this.#stderr);
        if (!match) return;
        for (const stream of streams) stream.off('data', look);
        resolve(match);
      };
      for (const stream of streams) stream.on('data', look);
      look();
      void this.exited.then((exit) => reject(failure(`The program never printed ${pattern}. It`, exit)));
    });
  }

  /** The first loopback origin that the program prints, such as `http://127.0.0.1:41234`. */
  async address(): Promise<string> {
    // A character must follow the port, or half of a port could match.
    const [origin] = await this.waitFor(/https?:\/\/(?:127\.0\.0\.1|localhost|\[::1\]):\d+(?=\D)/);
    return origin;
  }

  /** Signals this one process and waits for its end, killing it at a deadline. Safe to call again. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<Exit> {
    this.#process.kill(signal);
    const deadline = setTimeout(() => {
      this.#process.kill('SIGKILL');
      // A process that it left behind may hold these open.
      this.#process.stdout!.destroy();
      this.#process.stderr!.destroy();
    }, STOP_DEADLINE_MS);
    return this.exited.finally(() => clearTimeout(deadline));
  }
}

/** Runs a program to its end and gives its standard output. Rejects, with all that it printed, unless it exits with 0. */
export async function run(command: string, args: readonly string[], options?: ChildOptions): Promise<string> {
  const exit = await new Child(command, args, options).exited;
  if (exit.code !== 0) throw failure(`\`${[command, ...args].join(' ')}\``, exit);
  return exit.stdout;
}

function failure(subject: string, { code, signal, stdout, stderr }: Exit): Error {
  return new Error(`${subject} ended with ${signal ?? code}:\n${stdout}${stderr}`);
}

/** Without what `npm run` adds to describe this package, which would mislead an npm that runs elsewhere. */
function usersEnvironment(): NodeJS.ProcessEnv {
  const ours = /^npm_(package_|lifecycle_|config_local_prefix$)/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !ours.test(name)));
}
