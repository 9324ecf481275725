import { expect } from 'chai';
import { forwardRef } from 'mortise';
import { property } from 'mortise/openapi';
import { ref, withBody } from './described.js';

describe('many linked models', () => {
  it('describes a ring of 2,000', async () => {
    const ring = Array.from({ length: 2000 }, () => class Link {});
    ring.forEach((model, index) =>
      property({}, { model: forwardRef(() => ring[(index + 1) % 2000]) })(model.prototype, 'next'),
    );
    const { schemas } = await withBody(ring[0]);
    expect(Object.values(schemas).filter((schema) => schema.properties.next)).to.have.length(2000);
    expect(schemas.Link_2000.properties.next).to.eql(ref('Link'));
  });
});
