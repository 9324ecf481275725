import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

/** Texts by their paths in a project. `undefined` deletes a file. */
export type Files = Record<string, string | undefined>;

const DEADLINE_MS = 60_000;

/** Saves files with no turn of the event loop between them. */
export function saveFiles(directory: string, files: Files): void {
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(directory, name);
    mkdirSync(path.dirname(file), { recursive: true });
    if (text === undefined) rmSync(file);
    else writeFileSync(file, text);
  }
}

/** `mortise dev --hot` in a user's project, whose output a test reads save by save. */
export class HotSession {
  output = '';
  readonly #child: ChildProcess;
  #savedAt = 0;

  constructor(
    private readonly directory: string,
    env: NodeJS.ProcessEnv = {},
  ) {
    this.#child = spawn(process.execPath, ['node_modules/mortise/dist/extensions/cli/main.js', 'dev', '--hot'], {
      cwd: directory,
      env: { ...process.env, NODE_OPTIONS: '', PORT: '0', ...env },
    });
    for (const stream of [this.#child.stdout!, this.#child.stderr!]) {
      stream.setEncoding('utf8').on('data', (text: string) => (this.output += text));
    }
  }

  get origin(): string {
    return [...this.output.matchAll(/Listening on (\S+)/g)].at(-1)![1]!;
  }

  /** Saves, and gives all that is printed until it matches. */
  save(files: Files, pattern = /^Reloaded .* ms\.$/m): Promise<string> {
    this.#savedAt = this.output.length;
    saveFiles(this.directory, files);
    return this.printed(pattern);
  }

  async printed(pattern: RegExp): Promise<string> {
    const deadline = Date.now() + DEADLINE_MS;
    while (!pattern.test(this.output.slice(this.#savedAt))) {
      if (Date.now() > deadline || this.#child.exitCode !== null) {
        throw new Error(`${pattern} was not printed after the last save:\n${this.output.slice(this.#savedAt)}`);
      }
      await delay(10);
    }
    return this.output.slice(this.#savedAt);
  }

  async get(route: string): Promise<string> {
    return (await fetch(this.origin + route)).text();
  }

  async stop(): Promise<void> {
    if (this.#child.kill()) await once(this.#child, 'exit');
  }
}
