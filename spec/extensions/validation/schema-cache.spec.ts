import { expect } from 'chai';
import { SchemaCache } from '../../../extensions/validation/schema-cache.js';

describe('the cache of compiled schemas', () => {
  it('keeps a schema while generations use it, and forgets one that they have dropped', async () => {
    const cache = new SchemaCache();
    const first = await cache.open();
    const [kept, dropped] = [first('{"minimum":1}'), first('{"minimum":2}')];
    for (let count = 0; count < 1000; count++) expect((await cache.open())('{"minimum":1}')).to.equal(kept);
    expect((await cache.open())('{"minimum":2}')).to.not.equal(dropped);
  });
});
