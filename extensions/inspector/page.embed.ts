// The build replaces this module with one that holds the files, so an install needs no dagre and a bundle no folder.
import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const page = fileURLToPath(new URL('page', import.meta.url));
const dagre = dirname(createRequire(import.meta.url).resolve('@dagrejs/dagre'));

/** For the build: the path of each file, by the name that `read` takes. */
export const paths = new Map([
  ...readdirSync(page).map((name) => [name, join(page, name)] as const),
  ['dagre.js', join(dagre, 'dagre.esm.js')],
]);

/** For the build: the notices that must go wherever the files do. */
export const licenses = [join(dagre, '../LICENSE'), join(dagre, 'dagre.esm.js.LEGAL.txt')];

export function read(name: string): Promise<Buffer> {
  return readFile(paths.get(name)!);
}
