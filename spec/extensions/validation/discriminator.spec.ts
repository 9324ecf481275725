import { expect } from 'chai';
import { property, REQUIRED } from 'mortise/openapi';
import { z } from 'zod';
import { judgeOf, ref } from './components.js';

const object = (properties) => ({ type: 'object', properties });
const [lives, bark] = [{ lives: { type: 'integer' } }, { bark: { type: 'string' } }];
const discriminator = { propertyName: 'kind' };
const mapped = { ...discriminator, mapping: { cat: ref('Cat').$ref, dog: 'Dog' } };
const loose = { Cat: object(lives), Dog: object(bark) };
const children = { Cat: { allOf: [ref('Pet'), object(lives)] }, Dog: { allOf: [ref('Pet'), object(bark)] } };
const both = [ref('Cat'), ref('Dog')];
const inline = [object({ kind: { const: 'cat' }, ...lives }), object({ kind: { enum: ['dog'] }, ...bark })];

describe('a discriminator', () => {
  const forms = {
    'oneOf with a mapping': [{ oneOf: both, discriminator: mapped }, loose],
    'anyOf with a mapping': [{ anyOf: both, discriminator: mapped }, loose],
    'the names of components': [
      { oneOf: [ref('cat'), ref('dog')], discriminator },
      { cat: loose.Cat, dog: loose.Dog },
    ],
    'const and enum in inline branches': [{ oneOf: inline, discriminator }, {}],
    'const and enum in components': [
      { oneOf: both, discriminator },
      { Cat: inline[0], Dog: inline[1] },
    ],
    'a nullable union': [{ oneOf: both, discriminator: mapped, nullable: true }, loose],
    'children that name their union': [ref('Pet'), { Pet: { oneOf: both, discriminator: mapped }, ...children }],
    'a parent': [
      ref('Pet'),
      { Pet: { ...object({ kind: { enum: ['cat', 'dog'] } }), discriminator: mapped }, ...children },
    ],
    'unevaluatedProperties beside it': [
      { oneOf: both, discriminator: mapped, properties: { kind: true }, unevaluatedProperties: false },
      loose,
    ],
  };
  for (const [name, [schema, schemas]] of Object.entries(forms)) {
    it(`picks the branch, for ${name}`, async () => {
      const judge = await judgeOf(schema, schemas);
      expect(await judge({ kind: 'cat', lives: 9 })).to.deep.equal({ body: { kind: 'cat', lives: 9 } });
      expect((await judge({ kind: 'cat', lives: 'many' }))[0]).to.equal('/lives must be integer');
      expect((await judge({ kind: 'dog', bark: 1 }))[0]).to.equal('/bark must be string');
      expect(await judge({ kind: 'constructor' })).to.deep.equal(['/kind must be one of "cat", "dog"']);
      expect(await judge({})).to.deep.equal(['/kind is required, and must be one of "cat", "dog"']);
      expect((await judge(7))[0]).to.equal('must be object');
    });
  }

  it('runs the Standard Schemas beside it, and that of a branch with no tag', async () => {
    const schema = {
      oneOf: [...inline, { type: 'array', items: z.string().trim() }],
      discriminator,
      properties: { name: z.string().trim() },
    };
    const judge = await judgeOf(schema);
    expect(await judge({ kind: 'cat', name: ' Tom ' })).to.deep.equal({ body: { kind: 'cat', name: 'Tom' } });
    expect(await judge([' a '])).to.deep.equal({ body: ['a'] });
  });

  it('strips the models in a branch with no tag', async () => {
    class Toy {
      @property() name?: string;
    }
    const judge = await judgeOf({ oneOf: [...inline, { type: 'array', items: Toy }], discriminator });
    expect(await judge([{ name: 'a', admin: true }])).to.deep.equal({ body: [{ name: 'a' }] });
  });

  it('takes null only if a branch does', async () => {
    const oneOf = [{ ...inline[0], type: ['object', 'null'] }, inline[1]];
    expect(await (await judgeOf({ oneOf, discriminator }))(null)).to.deep.equal({ body: null });
    expect(await (await judgeOf({ oneOf: inline, discriminator }))(null)).to.deep.equal(['must be object']);
  });

  it('takes null only where the union does', async () => {
    const union = { oneOf: both, discriminator: mapped };
    expect(await (await judgeOf({ ...union, nullable: true }, loose))(null)).to.deep.equal({ body: null });
    expect(await (await judgeOf(union, loose))(null)).to.deep.equal(['must be object']);
  });

  it("finds a parent's descendants by name, at any depth, and asks no tag of a child that is named itself", async () => {
    const Lion = { allOf: [ref('Cat'), { required: ['mane'] }] };
    const schemas = { Pet: { ...object({ friend: ref('Pet') }), discriminator }, ...children, Lion };
    const judge = await judgeOf(ref('Pet'), schemas);
    expect(await judge({ kind: 'Lion', lives: 'x', friend: { kind: 'Fox' } })).to.have.members([
      '/friend/kind must be one of "Pet", "Cat", "Dog", "Lion"',
      '/lives must be integer',
      '/mane is required',
    ]);
    const deep = Array.from({ length: 50 }).reduce((friend) => ({ kind: 'Cat', friend }), { kind: 'Pet' });
    expect(await judge(deep)).to.deep.equal({ body: deep });
    expect(await (await judgeOf(ref('Cat'), schemas))({ lives: 9 })).to.deep.equal({ body: { lives: 9 } });
  });

  it('reads a tag that is a number', async () => {
    const schema = {
      oneOf: both,
      ...object({ kind: { type: 'integer' } }),
      discriminator: { ...discriminator, mapping: { 1: 'Cat', 2: 'Dog' } },
    };
    expect(await (await judgeOf(schema, loose))({ kind: 1, lives: 'x' })).to.deep.equal(['/lives must be integer']);
  });

  it('leaves a value with no known tag to the branches that have none', async () => {
    const judge = await judgeOf({ oneOf: [inline[0], { required: ['wild'] }], discriminator });
    expect(await judge({ kind: 'cat', wild: 1 })).to.have.property('body');
    expect(await judge({ kind: 'fox', wild: 1 })).to.have.property('body');
    expect(await judge({ kind: 'fox' })).to.include('/wild is required');
  });

  it('strips by the branch of the tag, and runs only its Standard Schema', async () => {
    class Cat {
      @property({ [REQUIRED]: true }) kind: string;
      @property() lives: number;
    }
    class Dog {
      @property({ [REQUIRED]: true }) kind: string;
      @property() bark: string;
    }
    const Fish = z.object({ kind: z.literal('fish'), fins: z.number().default(2) });
    const judge = await judgeOf({ items: { oneOf: [Cat, Dog, Fish], discriminator } });
    expect(await judge(['Cat', 'Dog', 'fish'].map((kind) => ({ kind, lives: 9, bark: 'a' })))).to.deep.equal({
      body: [
        { kind: 'Cat', lives: 9 },
        { kind: 'Dog', bark: 'a' },
        { kind: 'fish', fins: 2 },
      ],
    });
  });
});
