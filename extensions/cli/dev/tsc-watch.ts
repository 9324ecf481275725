import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setPriority } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { emitArguments, WATCH_ARGUMENTS } from '../typescript.js';
import { type Project, readText } from './project.js';

/** What `tsc` made of one file, with the text that it read. */
export interface Emitted {
  readonly file: string;
  readonly text: string;
  readonly code: string;
}

export interface Compilation {
  readonly emitted: readonly Emitted[];
  /** Type errors, as `tsc` prints them. */
  readonly errors: string;
}

/** TypeScript 7 may run as a child of its launcher, which passes on no signal, so the whole group is signalled. */
const USE_GROUP = process.platform !== 'win32';
const LOW_PRIORITY = 10;

/** Runs `tsc --watch`, emitting to a folder of its own even when there are type errors. */
export class TscWatch {
  readonly #child: ChildProcess;
  readonly #closed: Promise<unknown>;
  #isStopping = false;

  constructor(project: Project, outDir: string, onCompiled: (result: Compilation) => void, onExit: () => void) {
    // A transformer sees one file at a time, so its output imports a `const enum` where tsc's has the value.
    const more = { noEmitOnError: false, inlineSources: true, listEmittedFiles: true, preserveConstEnums: true };
    const args = [...project.tsc, ...emitArguments(project.entry, outDir, more), ...WATCH_ARGUMENTS];
    this.#child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'], detached: USE_GROUP });
    this.#closed = once(this.#child, 'close').then(() => this.#isStopping || onExit());
    // In a group of its own, it would outlive a crash of this process.
    process.on('exit', this.#kill);

    const emitted: Emitted[] = [];
    const errors: string[] = [];
    createInterface({ input: this.#child.stdout! }).on('line', (line) => {
      if (this.#isStopping) return;
      if (line.startsWith('TSFILE: ')) emitted.push(...readEmitted(line.slice('TSFILE: '.length)));
      else if (/ - Found \d+ errors?\b/.test(line)) {
        this.#giveWay();
        onCompiled({ emitted: emitted.splice(0), errors: errors.splice(0).join('\n') });
      } else if (/^\s+\S|error TS\d+/.test(line)) errors.push(line);
    });
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    process.off('exit', this.#kill);
    this.#kill();
    await this.#closed;
  }

  readonly #kill = (): void => {
    try {
      process.kill(USE_GROUP ? -this.#child.pid! : this.#child.pid!, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };

  /** Once the application can start, a reload matters more than a type check. */
  #giveWay(): void {
    try {
      setPriority(this.#child.pid!, LOW_PRIORITY);
    } catch {
      // It has ended, or its priority is lower already.
    }
  }
}

/** The source map says which text the code came from. The file on disk may have been saved again since. */
function readEmitted(output: string): Emitted[] {
  const code = readText(output) ?? '';
  const encoded = /\/\/# sourceMappingURL=data:[^,]*,(\S+)\s*$/.exec(code)?.[1];
  if (!encoded) return [];
  let map: { sourceRoot: string; sources: string[]; sourcesContent: string[] };
  try {
    map = JSON.parse(Buffer.from(encoded, 'base64').toString());
  } catch {
    // The next compilation is writing this file, and will list it again.
    return [];
  }
  const file = path.join(fileURLToPath(map.sourceRoot), map.sources[0]!);
  return [{ file, text: map.sourcesContent[0]!.replace(/^\uFEFF/, ''), code }];
}
