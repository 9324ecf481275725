// Removes the declarations that no entry point leads to. `build.js` uses it.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

/** tsc writes two files for every source file. Most describe internals, and each takes a block of a user's disk. */
export function pruneDeclarations(outDir, entryPoints) {
  const declarationOf = (file) => file.replace(/\.js$/, '.d.ts');
  const reached = new Set(entryPoints.map(declarationOf));
  for (const file of reached) {
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      if (fileName.startsWith('.')) reached.add(declarationOf(path.resolve(path.dirname(file), fileName)));
    }
  }
  for (const name of readdirSync(outDir, { recursive: true })) {
    const file = path.join(outDir, name);
    if (/\.d\.ts(\.map)?$/.test(file) && !reached.has(file.replace(/\.map$/, ''))) rmSync(file);
  }
}
