import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';

const validator = new Validator();

/** Asserts that an independent validator takes this for OpenAPI 3.1, with every `$ref` resolved. */
export async function expectValidDocument(document): Promise<void> {
  const { valid, errors } = await validator.validate(structuredClone(document));
  expect(valid, JSON.stringify(errors, null, 2)).to.equal(true);
  expect(validator.version).to.equal('3.1');
}
