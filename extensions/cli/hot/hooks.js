// Module hooks that serve the project's compiled code at each source's own URL. Node.js loads a URL only once, so a
// file that is to be loaded again gets a new version in its query. They may run on a thread of their own, so they
// reach `source-graph.ts` only through a port, which both sides read without waiting.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { receiveMessageOnPort } from 'node:worker_threads';

let settings;
/** The versions of the files that stay loaded, and the version that any other file gets. */
let versions = { kept: new Map(), next: 0 };
/** The path of each of the project's files, by the URL that it was given. */
const files = new Map();

export function initialize(data) {
  settings = data;
}

export function resolve(specifier, context, next) {
  const { parentURL } = context;
  const isPath = /^(\.\.?\/|\/|file:)/.test(specifier) && (parentURL?.startsWith('file:') || specifier[0] === 'f');
  const source = isPath && sourceAt(new URL(specifier, parentURL));
  if (source) return track(source, parentURL, { format: 'module' });
  if (!files.has(parentURL) || !(isPath || specifier.startsWith('#'))) return next(specifier, context);

  // JSON, JavaScript that is not compiled, and the `imports` of package.json.
  const finish = (resolved) => {
    if (!resolved.url.startsWith('file:') || resolved.url.includes('/node_modules/')) return resolved;
    const url = new URL(resolved.url);
    const compiled = sourceAt(url);
    return compiled ? track(compiled, parentURL, { format: 'module' }) : track(url, parentURL, resolved);
  };
  // The target of an entry of `imports` may be a built file that does not exist yet.
  const recover = (error) => {
    if (error?.url && sourceAt(new URL(error.url))) return finish({ url: String(error.url) });
    throw error;
  };
  try {
    const resolved = next(specifier, context);
    return typeof resolved.then === 'function' ? resolved.then(finish, recover) : finish(resolved);
  } catch (error) {
    return recover(error);
  }
}

export function load(url, context, next) {
  const file = files.get(url);
  if (!file || !/\.m?tsx?$/.test(file)) return next(url, context);
  let code = readFileSync(outputOf(file), 'utf8');
  // The process was started with another file. The padding keeps the source map's columns right.
  if (file === settings.entry) code = code.replace(/\bimport\.meta\.main\b/g, (text) => 'true'.padEnd(text.length));
  const report = `globalThis[Symbol.for('${settings.reportKey}')](${JSON.stringify(file)}, __mortiseExports);`;
  const source = `${code}\n;import * as __mortiseExports from ${JSON.stringify(url)}; ${report}\n`;
  return { format: 'module', source, shortCircuit: true };
}

/** Gives the file its version, and reports who imports it. */
function track(url, parentURL, resolved) {
  if (url.href === parentURL) return { ...resolved, url: parentURL, shortCircuit: true };
  for (let sent; (sent = receiveMessageOnPort(settings.port));) versions = sent.message;
  const file = fileURLToPath(url);
  const version = versions.kept.get(file) ?? versions.next;
  // The first version has the plain URL, which a program may compare with `process.argv[1]`.
  if (version > 0) url.searchParams.set('v', version);
  files.set(url.href, file);
  settings.port.postMessage({ file, version, importer: files.get(parentURL) });
  return { ...resolved, url: url.href, shortCircuit: true };
}

/** The URL of the TypeScript file that an import of `url` means, if the project has one. */
function sourceAt(url) {
  if (url.protocol !== 'file:' || !/\.m?[jt]sx?$/.test(url.pathname)) return undefined;
  const written = fileURLToPath(url);
  const { built } = settings;
  const isBuilt = built && written.startsWith(built.outDir + path.sep);
  const file = isBuilt ? path.join(built.rootDir, path.relative(built.outDir, written)) : written;
  if (!existsSync(outputOf(file))) return undefined;
  const source = [file.replace(/js(x?)$/, 'ts$1'), file.replace(/js$/, 'tsx')].find(
    (candidate) => /tsx?$/.test(candidate) && existsSync(candidate),
  );
  return source && Object.assign(pathToFileURL(source), { search: url.search });
}

/** As `outputPath` in protocol.ts, which this file cannot import, since it is not bundled. */
function outputOf(source) {
  return path.join(settings.outDir, path.relative(path.parse(source).root, source)).replace(/\.(m?)tsx?$/, '.$1js');
}
