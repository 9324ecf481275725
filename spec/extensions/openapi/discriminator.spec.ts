import { expect } from 'chai';
import { forwardRef } from 'mortise';
import { oasModel, property } from 'mortise/openapi';
import { rejectsWith } from '../../support/errors.js';
import { bodyOf } from '../validation/support.js';
import { ref, withBody, withOperation } from './described.js';

const modelNamed = (title, kind = {}) => {
  @oasModel({ title })
  class Model {
    @property(kind) kind: string;
  }
  return Model;
};
const converted = async (schema) =>
  (await withOperation(bodyOf(schema))).operations[0].requestBody.content['application/json'].schema;

describe('a discriminator in the description', () => {
  it('maps to classes, forward references and names', async () => {
    const [Cat, Dog, Fox] = ['Cat', 'Dog', 'Fox'].map((name) => modelNamed(name));
    const mapping = { cat: Cat, dog: forwardRef(() => Dog), fox: 'Fox' };
    const schema = await converted({
      oneOf: [Cat, forwardRef(() => Dog), Fox],
      discriminator: { propertyName: 'kind', mapping },
    });
    expect(schema.oneOf).to.eql([ref('Cat'), ref('Dog'), ref('Fox')]);
    expect(schema.discriminator.mapping).to.eql({ cat: ref('Cat').$ref, dog: ref('Dog').$ref, fox: ref('Fox').$ref });
  });

  it("keeps a class's name as its tag when its component is renamed, unless it declares its own", async () => {
    const oneOf = [modelNamed('Cat'), modelNamed('Dog'), modelNamed('Fox', { const: 'fox' })];
    const { allOf } = await converted({
      allOf: [modelNamed('Cat'), { oneOf, discriminator: { propertyName: 'kind' } }],
    });
    expect(allOf[1].discriminator.mapping).to.eql({ Cat: ref('Cat_2').$ref, fox: ref('Fox').$ref });
  });

  it('stays beside the branches of a nullable union', async () => {
    const union = { oneOf: [modelNamed('Cat')], discriminator: { propertyName: 'kind' } };
    expect(await converted({ ...union, nullable: true })).to.eql({
      anyOf: [{ ...union, oneOf: [ref('Cat')] }, { type: 'null' }],
    });
  });

  it('refuses a class that maps a tag to itself', async () => {
    @oasModel({ discriminator: { propertyName: 'kind', mapping: { pet: forwardRef(() => Pet) } } })
    class Pet {}
    await rejectsWith(withBody(Pet), 'INVALID_MODEL', 'Pet names itself');
  });

  it('lets a base class choose among its subclasses, which do not inherit the choice', async () => {
    @oasModel({ discriminator: { propertyName: 'kind', mapping: { cat: forwardRef(() => Cat) } } })
    class Pet {
      @property() kind: string;
    }
    class Cat extends Pet {
      @property() lives: number;
    }
    class NewPet extends Pet {}
    const { schemas } = await withBody([Pet, NewPet]);
    expect(schemas.Pet.oneOf).to.eql([ref('Cat')]);
    expect(schemas.NewPet.oneOf).to.eql([ref('Cat')]);
    expect(schemas.Cat).to.have.keys('type', 'properties');
  });
});
