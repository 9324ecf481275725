import { expect } from 'chai';
import 'mortise';

describe("importing 'mortise'", () => {
  it('refuses a second copy, and names both', async () => {
    const second = new URL('../../../kernel/single-copy.ts?second', import.meta.url).href;
    const error = await import(second).catch((thrown) => thrown);
    expect(error.code).to.equal('DUPLICATE_MORTISE');
    expect(error.message.match(/kernel$/gm)).to.have.length(2);
  });
});
