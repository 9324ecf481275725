// Which files and extensions import which, read from the sources on disk. `architecture-rules.js` uses it.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

export const projectRoot = path.dirname(import.meta.dirname);
const extensionsRoot = path.join(projectRoot, 'extensions');

/** Each file's imports, with the time that it was modified. An editor keeps the linter running as files change. */
const cache = new Map();

/** The name of the extension that a file belongs to, if any. */
export function extensionOf(file) {
  if (!file?.startsWith(extensionsRoot + path.sep)) return undefined;
  return path.relative(extensionsRoot, file).split(path.sep)[0];
}

/** The source file that a specifier names, if it is an extension's entry point or a file of the importer's own folder. */
export function resolveImport(specifier, importer) {
  const entryPoint = /^mortise\/([\w-]+)$/.exec(specifier)?.[1];
  if (entryPoint) return path.join(extensionsRoot, entryPoint, 'index.ts');
  if (!specifier?.startsWith('.')) return undefined;
  const file = path.resolve(path.dirname(importer), specifier).replace(/\.js$/, '.ts');
  return extensionOf(file) === extensionOf(importer) ? file : undefined;
}

export function filesImportedBy(file) {
  const modifiedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (modifiedAt === undefined) return [];
  if (cache.get(file)?.modifiedAt !== modifiedAt) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'), true, true);
    cache.set(file, {
      modifiedAt,
      files: importedFiles.flatMap(({ fileName }) => resolveImport(fileName, file) ?? []),
    });
  }
  return cache.get(file).files;
}

export function extensionsImportedBy(extension) {
  const folder = path.join(extensionsRoot, extension);
  if (!statSync(folder, { throwIfNoEntry: false })) return [];
  const sources = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  return sources.flatMap((name) => filesImportedBy(path.join(folder, name))).map(extensionOf);
}

/** The shortest path from `start` to `goal`, with both ends, or `undefined` if there is none. */
export function findPath(start, goal, neighboursOf) {
  const paths = new Map([[start, [start]]]);
  for (const [node, way] of paths) {
    if (node === goal) return way;
    for (const next of neighboursOf(node)) if (!paths.has(next)) paths.set(next, [...way, next]);
  }
  return undefined;
}
