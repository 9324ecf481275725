import { expect } from 'chai';
import { run } from '../support/child-process.js';

const NODE_OPTIONS = ['--conditions=mortise-source', '--import', './spec/support/register-typescript.js'];

describe('200 models that refer to each other, with a route each', () => {
  it('start, and answer once each, under a 256 MB heap', async () => {
    const args = ['--max-old-space-size=256', ...NODE_OPTIONS, 'spec/e2e/fixtures/linked-models.ts', '200'];
    const { answers, refusal, heapBytes } = JSON.parse(await run(process.execPath, args));
    console.log(`      heap ${(heapBytes / 2 ** 20).toFixed(0)} MB`);

    const entity = { name: 'a', next: { name: 'b' }, members: [{ name: 'c' }] };
    expect(answers).to.deep.equal(Array.from({ length: 200 }, (_, id) => ({ id, ...entity })));
    expect(refusal.errors).to.deep.equal([
      { in: 'body', pointer: '/next/next/name', message: 'must NOT have more than 21 characters' },
    ]);
  });
});
