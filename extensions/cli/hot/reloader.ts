import { type Application, type Class, ModuleManager } from 'mortise';
import { describeFailure, isHeld, shown } from './failures.js';
import { MemoryBound } from './memory.js';
import { matchModules } from './predecessors.js';
import type { ChangeMessage, HotRequest, WorkerMessage } from './protocol.js';
import {
  checkAddedLive,
  checkCommonJs,
  checkOtherExports,
  checkStartUp,
  RestartNeeded,
  startUpFiles,
} from './restarts.js';
import type { Running } from './running.js';
import { type Exports, type SourceGraph, valuesOf } from './source-graph.js';

const NOT_APPLIED = 'HTTP_OPTION_NOT_APPLIED';
const FIXED_OPTION = 'an option of the listening socket changed';
/** How many names a list in the line of a reload shows. */
const LIST_LIMIT = 4;

/** Applies changed files to the running application, as one live change. */
export class Reloader {
  /** The changed files whose old code still serves. */
  readonly #pending = new Set<string>();
  readonly #memory = new MemoryBound();

  constructor(
    private readonly request: HotRequest,
    private readonly graph: SourceGraph,
    private readonly open: ReadonlySet<Running>,
  ) {}

  async apply({ files, since }: ChangeMessage): Promise<WorkerMessage> {
    try {
      checkCommonJs(files, this.graph);
      // While an edit is refused, a file that was never loaded may be the one that mends it.
      for (const file of files) if (this.graph.has(file)) this.#pending.add(file);
      if (this.#pending.size > 0) await this.#reload([...this.#pending], since);
      return { mortise: 'done' };
    } catch (error) {
      if (error instanceof RestartNeeded) return { mortise: 'restart', reason: error.message };
      throw error;
    }
  }

  async #reload(changed: readonly string[], since: number): Promise<void> {
    const { graph } = this;
    if (changed.includes(this.request.entry)) throw new RestartNeeded(`${shown(this.request.entry)} changed`);
    const running = this.#running();
    const rootFile = this.#rootFile(running.app);
    checkStartUp(changed, graph, rootFile);
    const startUp = startUpFiles(graph, rootFile);
    const stale = new Set([...graph.withImporters(changed)].filter((file) => !startUp.has(file)));
    checkAddedLive(stale, graph, running);
    this.#memory.check();

    const before = new Map(graph.exports);
    const restore = graph.forget(stale);
    // Otherwise nothing imports these files any more, and it is enough to have forgotten them.
    if (stale.has(rootFile)) {
      try {
        await this.#replaceRoot(running.app, rootFile, before, startUp);
      } catch (error) {
        if (error instanceof RestartNeeded) throw error;
        if (isHeld(error)) throw new RestartNeeded('new code needs a port or a lock that the old code holds');
        if (error instanceof Error && error.message.includes(NOT_APPLIED)) throw new RestartNeeded(FIXED_OPTION);
        process.stderr.write(`Not reloaded, so the old code still serves. ${describeFailure(error, graph.exports)}\n`);
        return restore();
      }
      const names = [...stale].flatMap((file) => classNames(graph.exports.get(file)));
      const what = `${list(changed.map(shown))} (${list([...new Set(names)])})`;
      process.stderr.write(`Reloaded ${what} in ${Date.now() - since} ms.\n`);
    }
    this.#pending.clear();
  }

  async #replaceRoot(
    app: Application,
    rootFile: string,
    before: ReadonlyMap<string, Exports>,
    startUp: ReadonlySet<string>,
  ): Promise<void> {
    const { graph } = this;
    const old = app.live.root;
    const oldExports = before.get(rootFile)!;
    const name = Object.keys(oldExports).find((key) => oldExports[key] === old.type)!;
    const exports = await graph.import(rootFile);
    if (!(name in exports)) throw new Error(`${shown(rootFile)} no longer exports ${name}.`);
    const readers = [...startUp].filter((file) => graph.importsOf(file).has(rootFile));
    checkOtherExports(readers, oldExports, exports, old.type, this.request);

    const files = new Map<unknown, string>();
    const shared = new Set<unknown>();
    for (const [file, each] of [...before, ...graph.exports]) {
      const isNew = each !== before.get(file);
      for (const value of valuesOf(each)) {
        if (files.has(value)) continue;
        files.set(value, file);
        if (isNew) shared.add(value);
      }
    }
    await app.get(ModuleManager).replaceRoot(exports[name] as Class, matchModules(files, shared));
    if (app.live.warnings.some(({ code }) => code === NOT_APPLIED)) throw new RestartNeeded(FIXED_OPTION);
  }

  #running(): Running {
    const [running, ...others] = this.open;
    if (running && others.length === 0) return running;
    throw new RestartNeeded(`${shown(this.request.entry)} runs ${running ? 'several applications' : 'no application'}`);
  }

  #rootFile(app: Application): string {
    const { type, name } = app.live.root;
    const file = this.graph.fileOf(type);
    if (file && file !== this.request.entry) return file;
    throw new RestartNeeded(`to be reloaded, ${name} must be exported by a file other than the entry file`);
  }
}

function classNames(exports: Exports | undefined): string[] {
  return valuesOf(exports).flatMap((value) => (typeof value === 'function' && value.name ? [value.name] : []));
}

function list(names: readonly string[]): string {
  const more = names.length - LIST_LIMIT;
  return more > 0 ? `${names.slice(0, LIST_LIMIT).join(', ')} and ${more} more` : names.join(', ');
}
