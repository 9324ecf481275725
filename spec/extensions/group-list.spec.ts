import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { ExtensionGroup } from 'mortise';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const namesIn = (cell) => Array.from(cell.matchAll(/`([^`]+)`/g), (match) => match[1]).sort();

describe('the groups in docs/composing-stacks.md', () => {
  it('are those that the entry points export, with the order that they declare', async () => {
    const exported = new Map();
    for (const [subpath, target] of Object.entries(JSON.parse(read('package.json')).exports)) {
      // The REST entry point only re-exports.
      if (typeof target === 'string' || subpath === './rest') continue;
      const entryPoint = `mortise${subpath.slice(1)}`;
      for (const [name, value] of Object.entries(await import(entryPoint))) {
        if (value instanceof ExtensionGroup) exported.set(value, { name, entryPoint });
      }
    }
    const namesOf = (groups = []) => groups.map((group) => exported.get(group)?.name).sort();
    const declared = Array.from(exported, ([{ options }, { name, entryPoint }]) => [
      [name],
      [entryPoint],
      namesOf(options.after),
      namesOf(options.before),
    ]);

    const rows = read('docs/composing-stacks.md').match(/^\| `[A-Z_]+` .*/gm);
    const listed = rows.map((row) => row.split('|').slice(1, 5).map(namesIn));
    expect(listed).to.have.deep.members(declared);
  });
});
