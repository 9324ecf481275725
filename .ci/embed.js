// Turns a `*.embed.ts` module, which reads files from disk, into one that holds them. `build.js` uses it.
// Any bundler follows an import, while none can follow a path that is worked out at run time.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';

/** Runs the module's compiled `code` as if it were at `source`, to learn its `paths` and `licenses`. */
export async function embed(code, source) {
  const located = code.replaceAll('import.meta.url', JSON.stringify(pathToFileURL(source).href));
  const { paths, licenses } = await import(`data:text/javascript,${encodeURIComponent(located)}`);
  const entries = [...paths].map(([name, file]) => [
    name,
    gzipSync(readFileSync(file), { level: 9 }).toString('base64'),
  ]);
  const notice = licenses.map((file) => readFileSync(file, 'utf8').trim()).join('\n\n');
  return {
    files: [...paths.values()],
    // Bundlers keep a comment that begins with `/*!`.
    notice: `/*! The files that this module holds come with these notices.\n\n${notice.replace(/\/\*[*!]*|\*+\//g, '')}\n*/`,
    code: `import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';

const files = new Map(${JSON.stringify(entries)});

export function read(name) {
  return promisify(gunzip)(Buffer.from(files.get(name), 'base64'));
}
`,
  };
}
