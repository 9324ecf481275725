import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { HotRequest } from './protocol.js';

/** Names the global function to which each compiled file reports its exports, once it has run. */
const REPORT_KEY = 'mortise.hot.exports';

export type Exports = Readonly<Record<string, unknown>>;

/** What the hooks report. With no `importer`, the import came from outside the project. */
interface Import {
  readonly file: string;
  readonly version: number;
  readonly importer: string | undefined;
}

interface LoadedFile {
  readonly version: number;
  readonly imports: Set<string>;
}

/** Loads the project's files, and knows which of them import which. Files are named by their real paths. */
export class SourceGraph {
  /** In the order that the files ran, so the file that defines a class comes before one that exports it again. */
  exports = new Map<string, Exports>();
  /** The files that something outside the project imported: the entry file, the root's, and any that a package loads. */
  readonly importedFromOutside = new Set<string>();
  #files = new Map<string, LoadedFile>();
  #nextVersion = 0;

  private constructor(private readonly port: MessagePort) {
    Reflect.set(globalThis, Symbol.for(REPORT_KEY), (file: string, exports: Exports) => {
      this.exports.set(file, exports);
    });
  }

  static async install(request: HotRequest): Promise<SourceGraph> {
    const { port1, port2: port } = new MessageChannel();
    const url = new URL('./hooks.js', import.meta.url).href;
    const data = { ...request, port, reportKey: REPORT_KEY };
    // Node.js 26 deprecates `register`. Before it, `registerHooks` is missing, or does not mix well with other loaders.
    if (parseInt(process.versions.node) < 26) {
      Module.register(url, { data, transferList: [port] });
    } else {
      // eslint-disable-next-line architecture/imports -- `register` needs the hooks in a file that is not bundled.
      const { initialize, resolve, load } = await import(url);
      initialize(data);
      (Module as unknown as { registerHooks(hooks: object): void }).registerHooks({ resolve, load });
    }
    return new SourceGraph(port1);
  }

  import(file: string): Promise<Exports> {
    // eslint-disable-next-line architecture/imports -- Loading the user's files is this class's job.
    return import(pathToFileURL(file).href);
  }

  has(file: string): boolean {
    return this.#read().has(file);
  }

  importsOf(file: string): ReadonlySet<string> {
    return this.#read().get(file)?.imports ?? new Set();
  }

  /** The files, and all that they import at any depth, without going through `except`. */
  withImports(files: Iterable<string>, except: string): Set<string> {
    const found = new Set(files);
    found.delete(except);
    for (const file of found) for (const imported of this.importsOf(file)) if (imported !== except) found.add(imported);
    return found;
  }

  /** The files, and all that import them at any depth. */
  withImporters(files: Iterable<string>): Set<string> {
    const loaded = this.#read();
    const found = new Set(files);
    for (const file of found) for (const [importer, { imports }] of loaded) if (imports.has(file)) found.add(importer);
    return found;
  }

  /** The file that defines an exported value. */
  fileOf(value: unknown): string | undefined {
    for (const [file, exports] of this.exports) if (valuesOf(exports).includes(value)) return file;
    return undefined;
  }

  /** Makes the next import of each file load it again. The function that it returns goes back to the present code. */
  forget(files: Iterable<string>): () => void {
    const before = { files: new Map(this.#read()), exports: new Map(this.exports) };
    for (const file of files) {
      this.#files.delete(file);
      this.exports.delete(file);
    }
    this.#publish();
    return () => {
      this.#read();
      ({ files: this.#files, exports: this.exports } = before);
      this.#publish();
    };
  }

  #publish(): void {
    const kept = new Map([...this.#files].map(([file, { version }]) => [file, version]));
    this.port.postMessage({ kept, next: ++this.#nextVersion });
  }

  #read(): Map<string, LoadedFile> {
    for (let sent; (sent = receiveMessageOnPort(this.port));) {
      const { file, version, importer } = sent.message as Import;
      // A file of a failed reload can be reported late, since Node.js goes on linking after the first error.
      if (!this.#files.has(file) && version === this.#nextVersion)
        this.#files.set(file, { version, imports: new Set() });
      if (importer === undefined) this.importedFromOutside.add(file);
      else this.#files.get(importer)?.imports.add(file);
    }
    return this.#files;
  }
}

/** In a circle of imports, a file may pass on an export that has no value yet, and reading that throws. */
export function valuesOf(exports: Exports | undefined): unknown[] {
  try {
    return Object.values(exports ?? {});
  } catch {
    return [];
  }
}
