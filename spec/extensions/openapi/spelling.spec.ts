import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import fc from 'fast-check';
import { OpenapiModule } from 'mortise/openapi';
import { schemaProblem } from '../../../extensions/openapi/meta-schema.js';
import { unicodePattern } from '../../../extensions/openapi/unicode-pattern.js';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { bodyOf } from '../validation/support.js';
import { withOperation } from './described.js';

const converted = async (schema) =>
  (await withOperation(bodyOf(schema))).operations[0].requestBody.content['application/json'].schema;

describe('schemas as people write them', () => {
  it("respells OpenAPI 3.0's bounds and an older draft's tuples", async () => {
    const $schema = 'http://json-schema.org/draft-04/schema#';
    const bounds = { $schema, minimum: 0, exclusiveMinimum: true, maximum: 9, exclusiveMaximum: false };
    expect(await converted({ items: [bounds, { exclusiveMaximum: true }], additionalItems: false })).to.eql({
      prefixItems: [{ exclusiveMinimum: 0, maximum: 9 }, {}],
      items: false,
    });
  });

  it("serves the root object's own paths respelled too", async () => {
    const parameters = [{ name: 'n', in: 'query', schema: { minimum: 1, exclusiveMinimum: true } }];
    const root = { jsonSchemaDialect: 'http://json-schema.org/draft-04/schema#', paths: { '/a': { parameters } } };
    const { fetch } = await start({ imports: [OpenapiModule.withParams(root as never)] });
    const document = await (await fetch('/openapi.json')).json();
    expect(document.paths['/a'].parameters[0].schema).to.eql({ exclusiveMinimum: 1 });
    expect(document).not.to.have.property('jsonSchemaDialect');
  });

  for (const [pattern, expected] of [
    [String.raw`^\d{3}\-\d{4}$`, String.raw`^\d{3}-\d{4}$`],
    [String.raw`^\p{L}+\_[\w-.\@]$`, String.raw`^\p{L}+_[\w\-.@]$`],
    [String.raw`^{[\x41-\x46]{2}}]`, String.raw`^\{[\x41-\x46]{2}\}\]`],
    [String.raw`\Aa\z`, '^a$'],
    [String.raw`[a\-z-]`, String.raw`[a\-z-]`],
  ]) {
    it(`takes the pattern ${pattern}`, async () => {
      expect(await converted({ pattern, patternProperties: { [pattern]: true } })).to.eql({
        pattern: expected,
        patternProperties: { [expected]: true },
      });
    });
  }

  it('refuses an escape that means something in another language', async () => {
    await rejectsWith(converted({ pattern: String.raw`\h+` }), 'INVALID_SCHEMA', String.raw`\h+`);
  });

  it('keeps the meaning of every pattern that it respells', () => {
    const pieces = String.raw`a z , - ^ [ [^ ] { } 1 {1} ( (? ) = + | . \- \_ \, \= \w \d \. \\ \] \x2d`.split(' ');
    const joined = (from, maxLength) => fc.array(fc.constantFrom(...from), { maxLength }).map((all) => all.join(''));
    const texts = fc.array(joined([...'amz,-^[]{}1=_.\\'], 3), { minLength: 20, maxLength: 20 });
    const holds = (pattern, samples) => {
      let loose;
      try {
        loose = new RegExp(pattern);
      } catch {
        return;
      }
      const strict = new RegExp(unicodePattern(pattern), 'u');
      for (const text of samples) expect(strict.exec(text)?.[0], text).to.equal(loose.exec(text)?.[0]);
    };
    const patterns = fc.oneof(
      joined(pieces, 6),
      joined(pieces, 5).map((members) => `[${members}]`),
    );
    fc.assert(fc.property(patterns, texts, holds), { seed: 14, numRuns: 3000 });
  });

  it('judges each keyword as the meta-schema does', () => {
    const ajv = new Ajv2020();
    const meta = ajv.getSchema('https://json-schema.org/draft/2020-12/schema');
    const keywords = Object.values(ajv.schemas).flatMap(({ schema }) => Object.keys(schema['properties']));
    const scalars = [true, null, -1, 0, 1.5, 2, Infinity, '', 'string', 'a#b', '1a'];
    const lists = [[], ['a'], ['a', 'a'], ['null', 'array'], [1], [{}], [{ type: 1 }]];
    const values = [...scalars, ...lists, {}, { type: 'x' }].flatMap((value) => [value, { a: value }]);
    expect(keywords).to.include.members(['type', 'allOf', '$id']);
    for (const keyword of [...keywords, 'unknown', 'constructor']) {
      for (const value of values) {
        const schema = { [keyword]: value };
        expect(schemaProblem(schema) === undefined, JSON.stringify(schema)).to.equal(meta(schema));
      }
    }
  });
});
