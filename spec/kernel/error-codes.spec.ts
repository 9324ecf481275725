import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';

const root = fileURLToPath(new URL('../../', import.meta.url));

function readAll(folder: string, suffix: string) {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith(suffix) && !path.includes('node_modules'))
    .map((path) => readFileSync(join(root, folder, path), 'utf8'))
    .join('\n');
}

function captures(text: string, pattern: RegExp) {
  return [...new Set(Array.from(text.matchAll(pattern), (match) => match[1]!))].sort();
}

describe('error and warning codes', () => {
  const source = ['kernel', 'extensions'].map((folder) => readAll(folder, '.ts')).join('\n');
  // The examples in doc comments make up codes of their own.
  const code = source.replace(/^\s*\/\*\*[^]*?\*\//gm, '');
  const raised = captures(code, /(?:new MortiseError\(|\.warn\(|\bcode:)\s*'([A-Z][A-Z\d_]+)'/g);
  const documented = captures(readFileSync(join(root, 'docs/errors.md'), 'utf8'), /^\| `([A-Z][A-Z\d_]+)` +\|/gm);

  it('each have a row in docs/errors.md', () => {
    expect(raised).not.to.eql([]);
    expect(raised.filter((name) => !documented.includes(name))).to.eql([]);
  });

  it('are all that docs/errors.md lists', () => {
    expect(documented.filter((name) => !raised.includes(name))).to.eql([]);
  });

  it('each appear in a spec', () => {
    const tested = captures(readAll('spec', '.spec.ts'), /\b([A-Z][A-Z\d_]+)\b/g);
    expect(raised.filter((name) => !tested.includes(name))).to.eql([]);
  });
});
