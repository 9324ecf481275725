// A loader hook in front of ts-node: it remembers what ts-node compiled, so that each new process need not wait again.
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const directory = new URL('../../node_modules/.cache/mortise-transpile/', import.meta.url);

// With `transpileOnly`, a file's output depends on nothing but these, its location and its own text.
const toolchain = JSON.stringify([
  process.version,
  require('typescript/package.json').version,
  require('ts-node/package.json').version,
  readFileSync(new URL('../../tsconfig.json', import.meta.url), 'utf8'),
  readFileSync(new URL('../../examples/todo/tsconfig.json', import.meta.url), 'utf8'),
  Object.entries(process.env).filter(([name]) => name.startsWith('TS_NODE_')),
  process.cwd(),
]);

export async function load(url, context, nextLoad) {
  if (!url.startsWith('file:') || !url.endsWith('.ts')) return nextLoad(url, context);

  const key = keyOf(url);
  const cached = recall(key);
  if (cached !== undefined) return { format: 'module', source: cached, shortCircuit: true };

  const loaded = await nextLoad(url, context).catch(rethrowReadably);
  // ts-node read the file for itself, and an editor may have saved it in between.
  if (loaded.format === 'module' && keyOf(url) === key) remember(key, loaded.source);
  return loaded;
}

function keyOf(url) {
  const text = readFileSync(new URL(url));
  return createHash('sha256').update(toolchain).update(url).update(text).digest('hex');
}

function recall(key) {
  try {
    return readFileSync(new URL(key, directory), 'utf8');
  } catch {
    return undefined;
  }
}

function remember(key, source) {
  try {
    // Renamed into place, so that another process never reads half a file.
    const draft = new URL(`${key}.${randomUUID()}`, directory);
    mkdirSync(directory, { recursive: true });
    writeFileSync(draft, source);
    renameSync(draft, new URL(key, directory));
  } catch {
    // A read-only checkout is only slower.
  }
}

/** ts-node's own error class cannot leave the loader's thread: it would arrive as `[Object: null prototype]`. */
function rethrowReadably(error) {
  if (error?.diagnosticText === undefined) throw error;
  const readable = new SyntaxError(error.diagnosticText.trim());
  readable.stack = `SyntaxError: ${readable.message}`;
  throw readable;
}

const resolved = new Map();

/** ts-node resolves slowly, and most imports repeat one that another file of the same folder has made. */
export async function resolve(specifier, context, nextResolve) {
  const { parentURL = '', conditions, importAttributes } = context;
  const key = `${parentURL.slice(0, parentURL.lastIndexOf('/'))} ${specifier} ${conditions} ${importAttributes?.type}`;
  if (!resolved.has(key)) resolved.set(key, await nextResolve(specifier, context));
  return { ...resolved.get(key), shortCircuit: true };
}
