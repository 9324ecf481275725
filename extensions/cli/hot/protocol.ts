// What the two processes of `mortise dev --hot` say to each other. The supervisor watches and compiles. The worker runs
// the application, and reads compiled code from a folder, since module hooks may run on a thread of their own.
import path from 'node:path';

/** The worker is the `mortise` command, forked with this argument and then a `HotRequest` as JSON. */
export const HOT_WORKER_ARGUMENT = '--hot-worker';

export interface HotRequest {
  /** The real path of the TypeScript file to run, such as `/shop/src/main.ts`. */
  readonly entry: string;
  /** Holds an ES module, with an inline source map, for each source file of the project. See `outputPath`. */
  readonly outDir: string;
  /** Where tsconfig.json has the sources and their build. An import of a built file then loads its source. */
  readonly built?: { readonly rootDir: string; readonly outDir: string };
}

/** From the supervisor, once `outDir` is up to date. It is not sent while a file has a syntax error. */
export interface ChangeMessage {
  readonly mortise: 'change';
  /** The real paths of sources that are new, edited or deleted, and of other files beside them, such as JSON. */
  readonly files: readonly string[];
  /** When the first of them was seen, by `Date.now()`. */
  readonly since: number;
}

/** From the worker. After `ready`, and after each `done`, the supervisor may write to `outDir` and send one change. */
export type WorkerMessage =
  /** The entry file has run. A worker that cannot start prints why and exits, and the next save starts another. */
  | { readonly mortise: 'ready' }
  /** The change was applied, or refused with a message. The worker remembers refused files for the next change. */
  | { readonly mortise: 'done' }
  /** In place of `done`. The supervisor prints `Restarting: REASON.`, sends SIGTERM and starts another worker. */
  | { readonly mortise: 'restart'; readonly reason: string };

/** Where a source file's compiled code is. A deleted source has none. */
export function outputPath(outDir: string, source: string): string {
  return path.join(outDir, path.relative(path.parse(source).root, source)).replace(/\.([cm]?)tsx?$/, '.$1js');
}
