import { expect } from 'chai';
import 'mortise';
import { loadedBy } from '../../support/loaded-modules.js';

describe("importing 'mortise'", () => {
  it('loads the kernel and its three libraries: no extension, and no node:http', async () => {
    const { files, packages, builtIns } = await loadedBy('mortise');
    expect(files).to.include('kernel/app/application.ts');
    expect(files.filter((file) => !file.startsWith('kernel/'))).to.eql([]);
    expect(packages).to.eql(['eventemitter3', 'reflect-metadata', 'toposort']);
    expect(builtIns).to.have.members(['node:async_hooks', 'node:timers/promises', 'node:util']);
  });

  it('refuses a second copy, and names both', async () => {
    const second = new URL('../../../kernel/single-copy.ts?second', import.meta.url).href;
    const error = await import(second).catch((thrown) => thrown);
    expect(error.code).to.equal('DUPLICATE_MORTISE');
    expect(error.message.match(/kernel$/gm)).to.have.length(2);
  });
});
