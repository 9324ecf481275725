import path from 'node:path';
import { CliError } from '../cli.error.js';
import { AppProcess } from './app-process.js';
import { envFilesOf } from './node-flags.js';
import { Outputs } from './outputs.js';
import { type Project, readText } from './project.js';
import { changesAType, isSource, reachableFrom } from './source-text.js';
import { loadTransformer } from './transformer.js';
import { type Compilation, TscWatch } from './tsc-watch.js';
import { Watcher } from './watcher.js';

/** How long a saved edit waits for a start or a reload that may never end, as after `while (true)`. */
const STUCK_MS = 15_000;

/** Watches, compiles and runs a project for as long as its settings stay the same. */
export class Session {
  /** Resolves with the settings file that changed. Rejects if the session cannot go on. */
  readonly ended: Promise<string>;
  readonly #project: Project;
  readonly #nodeFlags: readonly string[];
  readonly #scratch: string;
  readonly #settings: ReadonlyMap<string, string | undefined>;
  readonly #outputs: Outputs;
  readonly #watcher: Watcher;
  /** Saved files that are not compiled, such as JSON. */
  readonly #otherFiles = new Set<string>();
  #end!: { resolve(file: string): void; reject(error: unknown): void };
  #tsc: TscWatch;
  #app: AppProcess | undefined;
  #work: Promise<unknown> = Promise.resolve();
  #since: number | undefined;
  #stuckTimer: NodeJS.Timeout | undefined;
  #restartReason: string | undefined;
  #syntaxErrors = '';
  #typeErrors = '';
  #hasCompiled = false;
  #isClosed = false;

  constructor(project: Project, nodeFlags: readonly string[], scratch: string) {
    this.#project = project;
    this.#nodeFlags = nodeFlags;
    this.#scratch = scratch;
    this.#outputs = new Outputs(path.join(scratch, 'run'), project.entry, loadTransformer(project));
    this.ended = new Promise((resolve, reject) => (this.#end = { resolve, reject }));
    const settingsFiles = [...project.settingsFiles, ...envFilesOf(nodeFlags).map((file) => path.resolve(file))];
    this.#settings = new Map(settingsFiles.map((file) => [file, readText(file)]));

    this.#watcher = new Watcher({
      isWanted: (file) => this.#settings.has(file) || /^[^.].*\.([cm]?[jt]sx?|json)$/.test(path.basename(file)),
      skipsFolder: (folder) => folder === project.built?.outDir || /^(\.|node_modules$)/.test(path.basename(folder)),
      onSaved: (files, since) => this.#onSaved(files, since),
      onError: (error) => say(`Some saves will be seen late or not at all: ${error.message}`),
    });
    this.#watcher.add(project.directory, true);
    for (const file of settingsFiles) this.#watcher.add(path.dirname(file), false);
    this.#tsc = this.#startTsc();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#watcher.close();
    clearTimeout(this.#stuckTimer);
    await this.#work;
    await Promise.all([this.#tsc.stop(), this.#app?.stop()]);
  }

  #startTsc(): TscWatch {
    const onExit = (): void => this.#end.reject(new CliError('tsc has stopped, so edits can no longer be compiled.'));
    return new TscWatch(this.#project, path.join(this.#scratch, 'tsc'), (result) => this.#onCompiled(result), onExit);
  }

  #onSaved(files: readonly string[], since: number): void {
    const setting = files.find((file) => this.#settings.has(file) && this.#settings.get(file) !== readText(file));
    if (setting) return this.#end.resolve(setting);

    const sources = files.filter(isSource);
    for (const file of sources) this.#outputs.noteSaved(file);
    for (const file of files) if (!/\.[cm]?tsx?$/.test(file) && !this.#settings.has(file)) this.#otherFiles.add(file);
    this.#since ??= since;
    // `tsc --watch` does not emit every file whose metadata such an edit changes, but a new one does.
    const isTypeChanged = sources.some((file) => changesAType(this.#outputs.textOf(file) ?? '', readText(file) ?? ''));
    this.#enqueue(() => this.#apply());
    if (isTypeChanged) this.#enqueue(() => this.#tsc.stop().then(() => (this.#tsc = this.#startTsc())));
    if (sources.length > 0 && this.#isAppBusy()) this.#stuckTimer ??= setTimeout(() => this.#onStuck(), STUCK_MS);
  }

  #onCompiled({ emitted, errors }: Compilation): void {
    for (const each of emitted) {
      this.#outputs.noteEmitted(each, errors === '');
      this.#watcher.add(path.dirname(each.file), false);
    }
    if (!this.#outputs.includes(this.#project.entry)) {
      const problem = `tsc did not compile ${this.#project.entry}. Name a tsconfig file that includes it with --project.`;
      return this.#end.reject(new CliError(`${errors}\n${problem}`.trim()));
    }
    this.#hasCompiled = true;
    this.#enqueue(async () => {
      await this.#apply();
      // tsc would only repeat a syntax error.
      if (this.#syntaxErrors || errors === this.#typeErrors) return;
      this.#typeErrors = errors;
      say(errors || 'No type errors.');
    });
  }

  #onStuck(): void {
    this.#restartReason = `the application has not taken an edit for ${STUCK_MS / 1000} s`;
    this.#enqueue(() => this.#apply());
  }

  #isAppBusy(): boolean {
    return !this.#restartReason && (this.#app?.state === 'starting' || this.#app?.state === 'reloading');
  }

  /** Runs tasks one at a time. */
  #enqueue(task: () => Promise<unknown>): void {
    this.#work = this.#work.then(() => (this.#isClosed ? undefined : task())).catch(this.#end.reject);
  }

  /** Hands all that has changed to the application. If it is too early, what it waits for calls this again. */
  async #apply(): Promise<void> {
    if (!this.#hasCompiled || this.#watcher.isBusy || this.#isAppBusy()) return;
    clearTimeout(this.#stuckTimer);
    this.#stuckTimer = undefined;
    const update = await this.#outputs.update();
    const errors = update.kind === 'broken' ? update.errors.join('\n') : '';
    if (errors && errors !== this.#syntaxErrors) say(errors);
    // A save that undoes the mistake reloads nothing, and would leave the error as the last word.
    const isUndone = this.#syntaxErrors && update.kind === 'written' && update.files.length === 0;
    if (isUndone) say('No syntax errors.');
    this.#syntaxErrors = errors;
    if (errors) this.#since = undefined;
    if (update.kind !== 'written') return;

    if (update.corrections.length > 0) say(`Types from tsc: ${update.corrections.join('; ')}.`);
    const files = [...update.files, ...this.#otherFiles];
    const since = this.#since ?? Date.now();
    this.#otherFiles.clear();
    this.#since = undefined;
    if (this.#restartReason) {
      say(`Restarting: ${this.#restartReason}.`);
      this.#restartReason = undefined;
      await this.#app?.stop();
      this.#start();
    } else if (this.#app?.state === 'idle') {
      if (files.length > 0) this.#app.send(files, since);
    } else if (!this.#app || update.files.length > 0 || files.some((file) => this.#isImported(file))) {
      this.#start();
    }
  }

  /** Keeps an application that writes a JSON file and then fails from starting itself over and over. */
  #isImported(file: string): boolean {
    return reachableFrom(this.#project.entry).has(file.replace(/\.([cm]?)js$/, '.$1ts'));
  }

  #start(): void {
    if (this.#isClosed) return;
    const { entry, built } = this.#project;
    const request = { entry, built, outDir: path.join(this.#scratch, 'run') };
    this.#app = new AppProcess(request, this.#nodeFlags, {
      onIdle: () => this.#enqueue(() => this.#apply()),
      onRestartNeeded: (reason) => (this.#restartReason = reason),
      onExit: (cause) => this.#isClosed || say(`The application ended with ${cause}. The next save starts it again.`),
    });
  }
}

export function say(text: string): void {
  process.stderr.write(`${text}\n`);
}
