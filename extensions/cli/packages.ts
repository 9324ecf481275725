import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

export interface Package {
  readonly directory: string;
  readonly manifest: {
    readonly version: string;
    readonly files?: readonly string[];
    readonly bin?: Readonly<Record<string, string>>;
    readonly scripts?: object;
    readonly devDependencies?: Readonly<Record<string, string>>;
  };
}

/** The copy of Mortise that this command belongs to. */
export function ownPackage(): Package {
  return findPackage('mortise', import.meta.url)!;
}

/** The package that `importer`, a file's absolute path or URL, would get. */
export function findPackage(name: string, importer: string): Package | undefined {
  try {
    const file = createRequire(importer).resolve(`${name}/package.json`);
    return { directory: path.dirname(file), manifest: JSON.parse(readFileSync(file, 'utf8')) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

/** The nearest of `names` in a folder or above it. */
export function findUp(names: readonly string[], directory: string): string | undefined {
  const found = names.map((name) => path.join(directory, name)).find((file) => existsSync(file));
  const parent = path.dirname(directory);
  return found ?? (parent === directory ? undefined : findUp(names, parent));
}
