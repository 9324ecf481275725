import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { rolldown } from 'rolldown';
import { CHECKOUT } from '../../support/child-process.js';

describe('mortise/contract, bundled for a browser', () => {
  it('takes nothing from outside its folder, and is under 3 KB gzipped', async () => {
    const folder = path.join(CHECKOUT, 'extensions/contract');
    const bundle = await rolldown({ input: path.join(folder, 'index.ts'), platform: 'browser' });
    const [chunk] = (await bundle.generate({ minify: true })).output;
    await bundle.close();

    expect(chunk.exports).to.include.members(['answer', 'contract', 'createClient', 'UnexpectedAnswerError']);
    expect(chunk.imports).to.eql([]);
    expect(chunk.moduleIds.filter((id) => !id.startsWith(folder))).to.eql([]);
    expect(gzipSync(chunk.code).length).to.be.below(3000);
  });
});
