import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';

/** A file or a folder, with every link on its path resolved. */
export interface Entry {
  readonly path: string;
  readonly isFile: boolean;
}

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP']);
// On Windows a backslash is a separator too, and a colon names a drive or a file's alternate data stream.
const NOT_IN_A_NAME = sep === '/' ? /[/\0]/ : /[/\\:\0]/;

/** Whether text is one name, and not a dotfile's, `.` or `..`. */
export function isServableName(name: string): boolean {
  return name !== '' && !name.startsWith('.') && !NOT_IN_A_NAME.test(name);
}

/** The file or folder at these path segments, unless it is absent, hidden, outside `root`, or special like a pipe. */
export async function locate(root: string, names: readonly string[]): Promise<Entry | undefined> {
  if (!names.every(isServableName)) return undefined;
  // Resolved each time, because a deployment may point a linked root at another release.
  const base = await unlessAbsent(realpath(root));
  if (base === undefined) return undefined;
  const path = (await unlessAbsent(realpath(join(base, names.join(sep))))) ?? (await inAnyNormalForm(base, names));
  if (path === undefined || !isServableFrom(base, path)) return undefined;
  const stats = await unlessAbsent(stat(path));
  return stats?.isFile() || stats?.isDirectory() ? { path, isFile: stats.isFile() } : undefined;
}

/** `é` is one code point or two, depending on the system that named the file and the one that typed the link. */
async function inAnyNormalForm(base: string, names: readonly string[]): Promise<string | undefined> {
  const spellings = names.map((name) => new Set([name, name.normalize('NFC'), name.normalize('NFD')]));
  if (spellings.every(({ size }) => size === 1)) return undefined;
  let path = base;
  for (const candidates of spellings) {
    let next: string | undefined;
    for (const name of candidates) next ??= await unlessAbsent(realpath(join(path, name)));
    if (next === undefined) return undefined;
    path = next;
  }
  return path;
}

function isServableFrom(base: string, path: string): boolean {
  const within = relative(base, path);
  return within === '' || (!isAbsolute(within) && within.split(sep).every(isServableName));
}

export function unlessAbsent<T>(pending: Promise<T>): Promise<T | undefined> {
  return pending.catch((error: NodeJS.ErrnoException) => {
    if (ABSENT.has(error.code ?? '')) return undefined;
    throw error;
  });
}
