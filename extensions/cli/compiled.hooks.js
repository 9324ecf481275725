// Module hooks that serve tsc's output at each source's own URL, so that packages and assets are found as usual.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

let outDir;

export function initialize(data) {
  outDir = data.outDir;
}

export function resolve(specifier, context, next) {
  if (!/^(\.\.?\/|file:)/.test(specifier)) return next(specifier, context);
  const url = new URL(specifier, context.parentURL).href.replace(/\.(m?)js$/, '.$1ts');
  const isSource = outputOf(url) && existsSync(new URL(url));
  return isSource ? { url, shortCircuit: true } : next(specifier, context);
}

export function load(url, context, next) {
  const output = outputOf(url);
  if (output) return { format: 'module', source: readFileSync(output), shortCircuit: true };
  return next(url, context);
}

function outputOf(url) {
  if (!/^file:.*\.m?ts$/.test(url)) return undefined;
  const source = fileURLToPath(url);
  const output = path.join(outDir, path.relative(path.parse(source).root, source)).replace(/ts$/, 'js');
  return existsSync(output) ? output : undefined;
}
