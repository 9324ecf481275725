import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect } from 'chai';
import { Child, run } from '../support/child-process.js';

const INDEX = `import './keys.js';\nexport { Shop } from './shop.js';\n`;
const BUILD = {
  'index.d.ts': `${INDEX}export { open } from './shop.js';`,
  'keys.d.ts': `export {};\ndeclare module 'mortise' { interface Levels { Order: true } }`,
  'shop.d.ts': `
    interface Hours { readonly from: number }
    export interface Ledger { total: number }
    /** Sells things. */
    export declare class Shop { #private; private till; hours(): Hours }
    export declare function open(): Shop;
    export {};`,
};

describe('the report of the public API', () => {
  let root;
  const write = (file, text) => writeFile(path.join(root, file), text);
  const check = () => new Child(process.execPath, ['.ci/api.js', '--check', '--package', root]).exited;

  before(async () => {
    root = await mkdtemp(path.join(tmpdir(), 'api-'));
    await mkdir(path.join(root, 'dist'));
    await write('package.json', JSON.stringify({ name: 'shop', exports: { '.': { types: './dist/index.d.ts' } } }));
    for (const [file, text] of Object.entries(BUILD)) await write(`dist/${file}`, text);
    await run(process.execPath, ['.ci/api.js', '--package', root]);
  });

  after(() => rm(root, { recursive: true }));

  it('holds members, merges and the types that they lead to, and nothing that users cannot reach', async () => {
    const report = await readFile(path.join(root, '.ci/api/shop.md'), 'utf8');

    for (const text of ['hours(): Hours;', 'readonly from: number;', 'Order: true;']) expect(report).to.include(text);
    expect(report).not.to.match(/Sells|private|till|Ledger/);
  });

  it('passes the check when only a comment or a private member changes', async () => {
    await write('dist/index.d.ts', BUILD['index.d.ts']);
    await write('dist/shop.d.ts', BUILD['shop.d.ts'].replace('Sells', 'Buys').replace('till', 'safe'));

    expect(await check()).to.include({ code: 0 });
  });

  it('fails the check, and prints the difference, when an export is removed', async () => {
    await write('dist/index.d.ts', INDEX);

    const { code, stdout, stderr } = await check();

    expect(code).to.equal(1);
    expect(stdout).to.include('-export { open };');
    expect(stderr).to.include('npm run api');
  });
});
