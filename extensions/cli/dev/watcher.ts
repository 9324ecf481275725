import { type FSWatcher, lstatSync, readdirSync, watch } from 'node:fs';
import path from 'node:path';

/** How long the files must be left alone before a save counts as over. */
const QUIET_MS = {
  oneFile: 2,
  // "Save all", a formatter or git, which may have more to write.
  several: 40,
  // An editor has truncated the file or moved it away, and is probably about to write it.
  emptyOrMissing: 150,
};

export interface WatcherOptions {
  readonly isWanted: (file: string) => boolean;
  readonly skipsFolder: (folder: string) => boolean;
  /** `since` is when the first of the files was seen to change. */
  readonly onSaved: (files: string[], since: number) => void;
  readonly onError: (error: Error) => void;
}

/**
 * Reports saves in batches. It watches each folder, since a file's own watcher is lost when an editor replaces the
 * file, and Node's recursive watcher on Linux cannot leave out node_modules.
 */
export class Watcher {
  readonly #options: WatcherOptions;
  readonly #folders = new Map<string, { watcher: FSWatcher; isTree: boolean }>();
  readonly #files = new Set<string>();
  readonly #pending = new Set<string>();
  #since = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: WatcherOptions) {
    this.#options = options;
  }

  /** Whether a save has begun and is not yet reported. */
  get isBusy(): boolean {
    return this.#pending.size > 0;
  }

  /** Watches a folder, and with `isTree` all that is or will be below it. Gives the files that this adds. */
  add(folder: string, isTree: boolean): string[] {
    if (this.#folders.has(folder)) return [];
    try {
      const watcher = watch(folder, (event, name) => name && this.#onEvent(event, path.join(folder, name), isTree));
      this.#folders.set(folder, { watcher: watcher.on('error', () => this.#forget(folder)), isTree });
      return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
        const file = path.join(folder, entry.name);
        if (entry.isDirectory()) return isTree && !this.#options.skipsFolder(file) ? this.add(file, true) : [];
        if (!this.#options.isWanted(file)) return [];
        this.#files.add(file);
        return [file];
      });
    } catch (error) {
      const isOutOfReach = ['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM'].includes((error as NodeJS.ErrnoException).code!);
      if (!isOutOfReach) this.#options.onError(error as Error);
      return [];
    }
  }

  close(): void {
    clearTimeout(this.#timer);
    for (const { watcher } of this.#folders.values()) watcher.close();
  }

  #onEvent(event: string, file: string, isTree: boolean): void {
    const stats = statOf(file);
    // A folder that was moved or made again has no event for each file, and its watcher follows the old one.
    const old = event === 'rename' ? this.#folders.get(file) : undefined;
    if (old) this.#forget(file);
    if (stats?.isDirectory()) {
      if (old || (isTree && !this.#options.skipsFolder(file))) {
        for (const each of this.add(file, old?.isTree ?? true)) this.#note(each);
      }
    } else if (this.#options.isWanted(file)) {
      this.#files.add(file);
      this.#note(file);
    }
  }

  #forget(folder: string): void {
    const isInside = (file: string): boolean => file === folder || file.startsWith(folder + path.sep);
    for (const [each, { watcher }] of this.#folders) {
      if (!isInside(each)) continue;
      watcher.close();
      this.#folders.delete(each);
    }
    for (const file of this.#files) if (isInside(file) && this.#files.delete(file)) this.#note(file);
  }

  #note(file: string): void {
    if (this.#pending.size === 0) this.#since = Date.now();
    this.#pending.add(file);
    this.#wait(this.#pending.size === 1 ? QUIET_MS.oneFile : QUIET_MS.several, () => {
      const isUnfinished = [...this.#pending].some((each) => !statOf(each)?.size);
      if (isUnfinished) this.#wait(QUIET_MS.emptyOrMissing, () => this.#report());
      else this.#report();
    });
  }

  #wait(ms: number, then: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(then, ms);
  }

  #report(): void {
    const files = [...this.#pending];
    this.#pending.clear();
    this.#options.onSaved(files, this.#since);
  }
}

function statOf(file: string): ReturnType<typeof lstatSync> {
  try {
    return lstatSync(file);
  } catch {
    return undefined;
  }
}
