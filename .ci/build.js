// `npm run build`, or `node .ci/build.js [outDir]`: compiles the kernel and the extensions into a clean dist/.
// Node loads ES modules one by one, so each entry point is bundled, apart from what it loads with `import()`.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'rolldown';
import { pruneDeclarations } from './declarations.js';
import { embed } from './embed.js';

const root = path.dirname(import.meta.dirname);
const outDir = path.resolve(process.argv[2] ?? path.join(root, 'dist'));

clean();
compile();
const modules = takeCompiledModules();
const embedded = await embedFiles();
const entryPoints = entryPointsByFolder();
await Promise.all([...entryPoints].map(([folder, files]) => bundle(folder, files)));
pruneDeclarations(outDir, [...entryPoints.values()].flat());
// An extension finds its other files, such as templates, beside its code, in dist/ as in the sources.
for (const name of readdirSync(path.join(root, 'extensions'), { recursive: true })) {
  const file = path.join(root, 'extensions', name);
  if (/\.[cm]?ts$/.test(file) || embedded.has(file) || statSync(file).isDirectory()) continue;
  cpSync(file, path.join(outDir, 'extensions', name));
}

/** Empties the output folder, unless it was named by hand and holds something other than an earlier build. */
function clean() {
  const isOurs = outDir === path.join(root, 'dist') || existsSync(path.join(outDir, 'kernel/index.d.ts'));
  if (!isOurs && existsSync(outDir) && readdirSync(outDir).length > 0) {
    console.error(`${outDir} holds files that are not from a build. Name an empty folder or a new one.`);
    process.exit(1);
  }
  rmSync(outDir, { recursive: true, force: true });
}

/** Only tsc has the types that decorator metadata and declarations need. Checking them is `npm run typecheck`'s job. */
function compile() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const args = [tsc, '--project', path.join(root, 'tsconfig.build.json'), '--outDir', outDir, '--noCheck'];
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

/** Moves tsc's JavaScript and source maps into memory, which leaves the declarations for the bundles to join. */
function takeCompiledModules() {
  const take = (file) => {
    const text = readFileSync(file, 'utf8');
    rmSync(file);
    return text;
  };
  const files = readdirSync(outDir, { recursive: true })
    .filter((file) => file.endsWith('.js'))
    .map((file) => path.join(outDir, file));
  return new Map(files.map((file) => [file, { code: take(file), map: take(`${file}.map`) }]));
}

/** Replaces each `*.embed.js` module with one that holds its files. Gives the paths of those files. */
async function embedFiles() {
  const paths = new Set();
  for (const [file, compiled] of modules) {
    if (!file.endsWith('.embed.js')) continue;
    const { code, notice, files } = await embed(compiled.code, path.join(root, path.relative(outDir, file)));
    modules.set(file, { code, notice, map: { mappings: '' } });
    for (const each of files) paths.add(each);
  }
  return paths;
}

/** The files that `exports` and `bin` name. Those of one folder are bundled together, so they share its modules. */
function entryPointsByFolder() {
  const { exports, bin } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  const targets = (field) => (typeof field === 'string' ? [field] : Object.values(field ?? {}).flatMap(targets));
  const folders = new Map();
  for (const target of new Set(targets([exports, bin]).map(path.posix.normalize))) {
    const file = path.join(outDir, path.relative('dist', target));
    // Sources and declarations are targets too. `npm run lint:package` reports a target that is missing.
    if (!modules.has(file)) continue;
    folders.set(path.dirname(file), [...(folders.get(path.dirname(file)) ?? []), file]);
  }
  return folders;
}

function bundle(folder, input) {
  return build({
    input,
    platform: 'node',
    tsconfig: false,
    // Other entry points stay imports, as packages do: a second copy of a class would be a different token.
    external: (specifier) => !specifier.startsWith('.') && !path.isAbsolute(specifier),
    preserveEntrySignatures: 'strict',
    plugins: [compiledModules(folder)],
    output: {
      dir: folder,
      // Error messages show the names of classes and functions.
      keepNames: true,
      minify: false,
      sourcemap: true,
      sourcemapExcludeSources: true,
      postFooter: ({ moduleIds }) => moduleIds.flatMap((id) => modules.get(id)?.notice ?? []).join('\n'),
    },
  });
}

/** Feeds tsc's output to the bundler, with its maps, so that the bundle's map leads to the TypeScript. */
function compiledModules(folder) {
  return {
    name: 'compiled-modules',
    resolveId: (specifier, importer) => (importer ? path.resolve(path.dirname(importer), specifier) : specifier),
    load(file) {
      if (!modules.has(file)) return null;
      const { code, map } = modules.get(file);
      return { code: path.dirname(file) === folder ? code : keepLocation(code, path.relative(folder, file)), map };
    },
  };
}

/** Bundling moves a subfolder's code up, while its assets stay where they are. */
function keepLocation(code, relativePath) {
  const url = JSON.stringify(`./${relativePath.replaceAll(path.sep, '/')}`);
  if (/import\.meta\.(?!url\b)/.test(code)) throw new Error(`${relativePath} is in a subfolder: use import.meta.url.`);
  return code.replaceAll('import.meta.url', `new URL(${url}, import.meta.url).href`);
}
