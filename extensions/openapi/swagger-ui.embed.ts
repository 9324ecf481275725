// The build replaces this module with one that holds the files, so an install and a bundle need no swagger-ui-dist.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const folder = dirname(createRequire(import.meta.url).resolve('swagger-ui-dist/package.json'));

const FILES = [
  'swagger-ui-bundle.js',
  'swagger-ui.css',
  'index.css',
  'favicon-32x32.png',
  'oauth2-redirect.html',
  'oauth2-redirect.js',
];

/** For the build: the path of each file, by the name that `read` takes. */
export const paths = new Map(FILES.map((name) => [name, join(folder, name)]));

/** For the build: the notices that must go wherever the files do. */
export const licenses = ['NOTICE', 'LICENSE', 'swagger-ui-bundle.js.LICENSE.txt'].map((name) => join(folder, name));

export function read(name: string): Promise<Buffer> {
  return readFile(paths.get(name)!);
}
