import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { MortiseError } from 'mortise';
import { isServableName, locate } from './locate.js';

/** What `StaticModule.withParams` takes. */
export interface StaticOptions {
  /** The folder: a path, which may be relative to the working directory, or a `file:` URL. */
  readonly root: string | URL;
  /** The file that answers for a folder, or `false` for none. Default: `index.html`. */
  readonly index?: string | false;
  /** A single-page application's page, relative to `root`. It answers a browser that navigates to no file. */
  readonly fallback?: string;
  /** The seconds for which a client may reuse a file without asking. It leaves out `index` and `fallback`. Default: 0. */
  readonly maxAge?: number;
  /** Promises that the file of a given name never changes, so that even a reload keeps it. It needs `maxAge`. */
  readonly immutable?: boolean;
}

declare module 'mortise' {
  interface ExtensionsMeta {
    /** Set by `StaticModule.withParams`. */
    readonly static?: StaticOptions;
  }
}

export interface StaticSettings {
  readonly root: string;
  readonly index: string | false;
  /** The names on the way from `root` to the page. */
  readonly fallback: readonly string[] | undefined;
  readonly maxAge: number;
  readonly immutable: boolean;
}

const OPTION_NAMES = ['root', 'index', 'fallback', 'maxAge', 'immutable'];

export async function settingsFrom(options: StaticOptions | undefined, owner: string): Promise<StaticSettings> {
  const invalid = (problem: string): MortiseError => new MortiseError('INVALID_STATIC_OPTION', `${owner} ${problem}.`);
  const wrong = (name: keyof StaticOptions, fix: string): MortiseError =>
    invalid(`has \`${name}: ${inspect(options?.[name])}\`. Give ${fix}`);

  if (!options) throw invalid("has no folder. Import it as `StaticModule.withParams({ root: 'public' })`");
  const stray = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (stray) {
    throw invalid(
      `has no option \`${stray}\`. It has: ${OPTION_NAMES.join(', ')}. \`path\` and \`guards\` go on the import`,
    );
  }
  const { root, index = 'index.html', fallback, maxAge = 0, immutable = false } = options;
  if (!isRoot(root)) throw wrong('root', "a folder's path or `file:` URL");
  if (index !== false && (typeof index !== 'string' || !isServableName(index))) {
    throw wrong('index', "a file's name, or `false`");
  }
  if (fallback !== undefined && typeof fallback !== 'string') throw wrong('fallback', "a file, such as 'index.html'");
  if (!Number.isSafeInteger(maxAge) || maxAge < 0) throw wrong('maxAge', 'a whole number of seconds');
  if (typeof immutable !== 'boolean' || (immutable && maxAge === 0))
    throw wrong('immutable', '`true`, with a `maxAge`');

  const settings = {
    root: pathOfRoot(root),
    index,
    fallback: fallback === undefined ? undefined : namesIn(fallback),
    maxAge,
    immutable,
  };
  await assertPresent(settings, owner);
  return settings;
}

export function isRoot(root: unknown): boolean {
  return root instanceof URL ? root.protocol === 'file:' : typeof root === 'string' && root !== '';
}

export function pathOfRoot(root: string | URL): string {
  return resolve(root instanceof URL || root.startsWith('file://') ? fileURLToPath(root) : root);
}

/** Splits a path within a folder, which may begin with `/` or `./`. */
export function namesIn(path: string): string[] {
  return path.replace(/^\.?\//, '').split('/');
}

async function assertPresent({ root, fallback }: StaticSettings, owner: string): Promise<void> {
  const missing = (problem: string): MortiseError => new MortiseError('MISSING_STATIC_FILES', `${owner} ${problem}.`);
  const found = await stat(root).catch((error: NodeJS.ErrnoException) => error.code);
  if (typeof found !== 'object' || !found.isDirectory()) {
    const state = typeof found === 'object' ? 'is not a folder' : `cannot be found (${found})`;
    throw missing(
      `serves ${root}, which ${state}. Create it, or correct \`root\`: a relative one starts at the working directory`,
    );
  }
  if (fallback && !(await locate(root, fallback))?.isFile) {
    throw missing(
      `falls back to ${fallback.join('/')}, which is no file that ${root} serves. Build it, or correct \`fallback\``,
    );
  }
}
