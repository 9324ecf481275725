import { expect } from 'chai';
import { property } from 'mortise/openapi';
import { bodyOf, faultsOf, json, serveOne } from './support.js';

class Ids {
  @property({ minimum: 1, maximum: 2 ** 53 }) bounded: bigint;
  @property({ exclusiveMinimum: 2 ** 53, exclusiveMaximum: 2 ** 54 }) between: bigint;
  @property({ multipleOf: 3 }) triple: bigint;
  @property({ enum: [1, 2 ** 53] }) listed: bigint;
  @property({ const: 7 }) seven: bigint;
  @property({ format: 'int32' }) small: bigint;
  @property({ format: 'int64' }) large: bigint;
  @property({ uniqueItems: true }, { array: BigInt }) distinct: bigint[];
}

describe('the keywords of a bigint', () => {
  const cases = {
    bounded: ['9007199254740992', '9007199254740993', 'must be <= 9007199254740992'],
    between: ['9007199254740993', '9007199254740992', 'must be > 9007199254740992'],
    triple: ['9007199254740993', '9007199254740995', 'must be a multiple of 3'],
    listed: ['9007199254740992', '9007199254740993', 'must be one of 1, 9007199254740992'],
    seven: ['7', '8', 'must be 7'],
    small: ['-2147483648', '2147483648', 'must match format "int32", a whole number from -2147483648 to 2147483647'],
    large: ['9223372036854775807', '9223372036854775808', 'must match format "int64", a whole number from'],
    distinct: ['[9007199254740992,9007199254740993]', '[9007199254740993,9007199254740993]', 'must not repeat an item'],
  };

  it('are exact', async () => {
    const { fetch } = await serveOne(bodyOf(Ids));
    for (const [name, [good, bad, message]] of Object.entries(cases)) {
      const send = (digits) => fetch('/', { ...json(0), body: `{"${name}":${digits}}` });
      expect((await send(good)).status, name).to.equal(200);
      expect((await faultsOf(send(bad))).join()).to.include(`body /${name} ${message}`);
    }
  });
});
