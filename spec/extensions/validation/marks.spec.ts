import { expect } from 'chai';
import { judgeOf, ref } from './components.js';
import { faultsOf, serveOne } from './support.js';

/** Each requires `id` and `name`, and marks `id`. */
function arrangements(mark: string) {
  const marked = { properties: { id: { [mark]: true } } };
  const required = { required: ['id', 'name'] };
  const schemas = {
    Marked: marked,
    Required: required,
    Outer: { allOf: [ref('Required')] },
    Id: { allOf: [{ [mark]: true }] },
  };
  const cases = {
    'two branches': { allOf: [marked, required] },
    'the mark in a branch': { allOf: [ref('Marked')], ...required },
    'required in a branch': { allOf: [ref('Required')], ...marked },
    'both behind references': { allOf: [ref('Outer'), ref('Marked')] },
    'a mark beside a reference': { ...ref('Outer'), ...marked },
    "the property's own allOf": { properties: { id: { allOf: [ref('Id')] } }, ...required },
    'a nullable property': { properties: { id: { ...ref('Id'), nullable: true } }, ...required },
    'required in a union': { ...marked, anyOf: [ref('Required'), { type: 'string' }] },
    'the mark in every branch of a union': { ...required, anyOf: [ref('Marked'), marked] },
  };
  return { schemas, cases };
}

describe('a required property with a mark', () => {
  for (const name of Object.keys(arrangements('readOnly').cases)) {
    it(`is not demanded, with ${name}`, async () => {
      const read = arrangements('readOnly');
      const judge = await judgeOf(read.cases[name], read.schemas);
      expect(await judge({ name: 'a' })).to.have.property('body');
      expect(await judge({}))
        .to.include('/name is required')
        .and.not.include('/id is required');

      const { cases, schemas } = arrangements('writeOnly');
      const responses = { 200: { description: 'OK', content: { 'application/json': { schema: cases[name] } } } };
      const echo = await judgeOf(true, schemas, { responses, validateResponses: true });
      expect([await echo({ name: 'a' }), await echo({})]).to.deep.equal([{ body: { name: 'a' } }, 500]);
      expect(await (await judgeOf(cases[name], schemas))({ name: 'a' })).to.include('/id is required');
    });
  }

  it('is spared only where the mark applies, at any depth', async () => {
    const { schemas } = arrangements('readOnly');
    const properties = { a: { items: ref('Required') }, b: ref('Required') };
    const judge = await judgeOf(
      { allOf: [ref('Holder'), { properties: { a: { items: ref('Marked') } } }] },
      { ...schemas, Holder: { properties } },
    );
    expect(await judge({ a: [{ name: 'a' }], b: { name: 'b' } })).to.deep.equal(['/b/id is required']);
  });

  it('is still demanded as a parameter', async () => {
    const { post } = await serveOne({
      parameters: [{ in: 'query', name: 'id', required: true, schema: { readOnly: true } }],
    });
    expect(await faultsOf(post({}))).to.deep.equal(['query /id is required']);
  });
});

describe('a required property that only one branch of a union marks', () => {
  it('is demanded', async () => {
    const anyOf = [{ properties: { id: { readOnly: true } }, required: ['draft'] }, { properties: { id: true } }];
    expect(await (await judgeOf({ required: ['id'], anyOf }))({})).to.deep.equal(['/id is required']);
  });
});
