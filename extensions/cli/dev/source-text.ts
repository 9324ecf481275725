// Quick looks at TypeScript text that may not parse. A wrong answer costs time, since tsc's output has the last word.
import path from 'node:path';
import { readText } from './project.js';

const DECLARATION = /\b(?:(class|interface) ([\w$]+)|type ([\w$]+)[^=;\n]*=[^;{]*\{?|enum ([\w$]+)\s*\{[^}]*)/g;
const SPECIFIER = /^(?!\s*(?:\/\/|\/?\*)).*?\b(?:from|import)\s*\(?\s*['"](\.[^'"]*)['"]/gm;

export function isSource(file: string): boolean {
  return /\.[cm]?tsx?$/.test(file) && !/\.d\.[cm]?ts$/.test(file);
}

/** As much of each declared type as decides its metadata: `class`, `interface`, or the text of an alias or an enum. */
export function declarationsOf(text: string): Map<string, string> {
  const matches = [...text.matchAll(DECLARATION)];
  return new Map(matches.map(([whole, kind, name, alias, enumName]) => [name ?? alias ?? enumName!, kind ?? whole]));
}

/** Whether a name is still declared, but as something else. */
export function changesAType(before: string, after: string): boolean {
  const now = declarationsOf(after);
  return [...declarationsOf(before)].some(([name, declaration]) => (now.get(name) ?? declaration) !== declaration);
}

/** The source that a relative specifier means. */
export function resolveSource(specifier: string, importer: string): string | undefined {
  if (!specifier.startsWith('.')) return undefined;
  return path.resolve(path.dirname(importer), specifier.replace(/\.([cm]?)js$/, '.$1ts'));
}

/** The entry file, and all that it leads to by relative imports. */
export function reachableFrom(entry: string): Set<string> {
  const files = new Set([entry]);
  for (const file of files) {
    for (const [, specifier] of (readText(file) ?? '').matchAll(SPECIFIER)) files.add(resolveSource(specifier!, file)!);
  }
  return files;
}
