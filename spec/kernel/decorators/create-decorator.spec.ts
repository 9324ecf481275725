import { expect } from 'chai';
import { createDecorator } from 'mortise';

describe('createDecorator', () => {
  it('says so when the compiler gives a standard decorator no metadata object', () => {
    const context = { kind: 'method', name: 'send', static: false, private: false } as const;
    expect(() => createDecorator(() => {})(() => {}, context)).to.throw(/MISSING_DECORATOR_METADATA: .* on send /);
  });
});
