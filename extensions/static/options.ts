import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MortiseError } from 'mortise';
import { checkOptions, ImportSettings, option } from 'mortise/kit';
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
  /** The segments of the page's path within `root`. */
  readonly fallback: readonly string[] | undefined;
  readonly maxAge: number;
  readonly immutable: boolean;
}

export const STATIC_SETTINGS = new ImportSettings<StaticOptions>('static');

const SECONDS = option.custom<number>('a whole number of seconds', (n) => Number.isSafeInteger(n) && Number(n) >= 0);
const RULES = {
  root: option.custom<string | URL>("a folder's path or `file:` URL", isRoot),
  index: option.custom<string | false>("a file's name, or `false`", isIndex).default('index.html'),
  fallback: option.string().optional(),
  maxAge: SECONDS.default(0),
  immutable: option.boolean().default(false),
};

export async function settingsFrom(options: StaticOptions | undefined, owner: string): Promise<StaticSettings> {
  const code = 'INVALID_STATIC_OPTION';
  if (!options) {
    const fix = "Import it as `StaticModule.withParams({ root: 'public' })`.";
    throw new MortiseError(code, `${owner} has no folder. ${fix}`);
  }
  const hint = '`path` and `guards` go on the import.';
  const { root, index, fallback, maxAge, immutable } = checkOptions(options, RULES, { code, owner, hint });
  if (immutable && maxAge === 0) {
    throw new MortiseError(code, `${owner} has \`immutable\` and no \`maxAge\`. Give it one, in seconds.`);
  }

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

function isIndex(index: unknown): boolean {
  return index === false || (typeof index === 'string' && isServableName(index));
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
