import { expect } from 'chai';
import { amendOperation, getParams, OpenapiModule, property } from 'mortise/openapi';
import { ROUTES, routesOf } from 'mortise/routing';
import sinon from 'sinon';
import { z } from 'zod';
import { rejectsWith } from '../../support/errors.js';
import { controllerOf, described, json, ref, withBody, withOperation } from './described.js';

async function runnerOf(parameters) {
  const { api, operations } = await withOperation({ parameters });
  return api.parameterModelsOf(operations[0].parameters)[0].validate;
}

describe('Standard Schemas in the description', () => {
  it('makes one component of a model that is used alone, nested and in a response', async () => {
    const User = z.strictObject({ name: z.string(), friends: z.lazy(() => z.array(User)) }).meta({ id: 'User' });
    const { schemas, api } = await withOperation({
      requestBody: json([z.object({ owner: User }).meta({ id: 'Shop' }), User]),
      responses: { 200: json(User), 201: json(z.object({ users: z.array(User) }).meta({ id: 'Page' })) },
    });
    expect(schemas).to.have.keys('Shop', 'User', 'Page');
    expect(api.modelOf(ref('User').$ref)).to.equal(User);
  });

  it('keeps namesakes apart if they differ, however deep, or may refine differently', async () => {
    const holder = (leaf) => z.object({ inner: z.object({ leaf: leaf.meta({ id: 'Leaf' }) }).meta({ id: 'Inner' }) });
    const { schemas } = await withBody([holder(z.string()), holder(z.number()), holder(z.string())]);
    expect(schemas.Inner_2.properties.leaf).to.eql(ref('Leaf_2'));
    expect(schemas).not.to.have.property('Inner_3');

    const [plain, refined] = [z.number(), z.number().refine((n) => n > 1)].map((one) => one.meta({ id: 'Count' }));
    const { api } = await withBody([z.object({ refined }), plain, refined]);
    expect(api.modelOf(ref('Count').$ref)).to.equal(plain);
    expect(api.modelOf(ref('Count_2').$ref)).to.equal(refined);
  });

  for (const id of ['a/b', 'a b', '~1', '100%', '%41', 'a#b', 'Käse', '用户', '__proto__', 'constructor', 'a\nb']) {
    it(`gives a valid reference for the id ${JSON.stringify(id)}`, async () => {
      const Named = z.object({ n: z.number() }).meta({ id });
      const { schemas, api } = await withBody([z.object({ named: Named }), Named]);
      const { named } = schemas.PostThingsBody.properties;
      expect(named.$ref).to.match(/^#\/components\/schemas\/[\w.-]+$/);
      expect(api.resolve(named).required).to.eql(['n']);
      expect(Object.keys(schemas)).to.have.length(2);
    });
  }

  it('asks only the first of many linked models for its JSON Schema', async () => {
    const ring = Array.from({ length: 5 }, (_, index) =>
      z.object({ next: z.lazy(() => ring[(index + 1) % 5]) }).meta({ id: `Ring${index}` }),
    );
    const asked = sinon.spy(ring[3]['~standard'].jsonSchema, 'input');
    const { api } = await withBody(ring);
    expect(asked.called).to.equal(false);
    expect(api.modelOf(ref('Ring3').$ref)).to.equal(ring[3]);
  });

  it("takes models for the root object's components, under their own names", async () => {
    class Cat {
      @property() name: string;
    }
    const Dog = z.object({ tag: z.bigint().min(1n) }).meta({ id: 'Dog' });
    const components = { schemas: { Pets: { anyOf: [Cat, Dog] }, Cat, Dog } };
    const { schemas } = await described({ imports: [OpenapiModule.withParams({ components } as never)] });
    expect(schemas).to.have.keys('Pets', 'Cat', 'Dog');
    expect(schemas.Cat.properties).to.have.keys('name');
    expect(schemas.Dog.properties).to.eql({ tag: { type: 'integer' } });
  });

  it('lets a bigint that is coerced come as text', async () => {
    const { schemas } = await withBody(z.object({ id: z.coerce.bigint() }));
    expect(schemas.PostThingsBody.properties.id).to.eql({ type: ['integer', 'string'] });
  });

  describe('as parameters', () => {
    const Span = z
      .object({
        from: z.number().refine((n) => n % 2 === 0, 'odd'),
        to: z.number(),
        tag: z
          .string()
          .transform((tag) => tag.toUpperCase())
          .prefault('all'),
      })
      .refine(({ from, to }) => from < to, 'backwards');

    it("documents each key's own schema", async () => {
      const { operations, schemas } = await withOperation({ parameters: getParams('query', true, Span, 'to') });
      expect(operations[0].parameters).to.eql([
        { name: 'to', in: 'query', required: true, schema: { type: 'number' } },
      ]);
      expect(schemas).to.equal(undefined);
    });

    it('runs the whole model when it has all it needs, and otherwise the fields', async () => {
      const run = await runnerOf(getParams('query', false, Span, 'from', 'to', 'tag'));
      expect(run({ from: 4, to: 1 }).issues[0].message).to.equal('backwards');
      expect(run({ from: 4, tag: 'a' })).to.eql({ value: { from: 4, tag: 'A' } });
      expect(run({})).to.eql({ value: { tag: 'ALL' } });
      expect(run({ from: 3 }).issues).to.eql([{ message: 'odd', path: ['from'] }]);
    });

    it('waits for an asynchronous field', async () => {
      const Query = z.object({ name: z.string().refine(async (name) => name !== 'taken'), other: z.string() });
      const run = await runnerOf(getParams('query', true, Query, 'name'));
      expect((await run({ name: 'taken' })).issues).to.have.length(1);
      expect(await run({ name: 'free' })).to.eql({ value: { name: 'free' } });
    });

    it('runs a model that hides its fields whole, and refuses one that then could never pass', async () => {
      const Hidden = { '~standard': z.object({ a: z.number(), b: z.number().default(1) })['~standard'] };
      expect((await runnerOf(getParams('query', true, Hidden, 'a')))({ a: 2 })).to.eql({ value: { a: 2 } });
      await rejectsWith(runnerOf(getParams('query', true, Hidden, 'b')), 'INVALID_MODEL', 'POST /things', "'a'");
      await rejectsWith(runnerOf(getParams('query', true, Span, 'c' as never)), 'INVALID_MODEL', "'c'");
    });
  });

  it('knows bigints and dates, also after an amendment, and does not show it in the document', async () => {
    class Row {
      @property({ type: 'integer', nullable: true }) id: bigint;
      @property({}, { array: Date }) days: Date[];
      @property() count: number;
    }
    class Amender {
      init(ctx) {
        amendOperation(routesOf(ctx)[0], (operation) => void (operation.deprecated = true));
      }
    }
    const Event = z.object({ at: z.date(), id: z.bigint() });
    const parameters = [...getParams('query', true, Row, 'id'), ...getParams('query', true, Event, 'at')];
    const { api, schemas, operations } = await described({
      controllers: [controllerOf({ parameters, requestBody: json([Row, Event]) })],
      extensions: [{ extension: Amender, after: [ROUTES] }],
    });
    const [{ deprecated, parameters: amended }] = operations;
    const { id, days, count } = schemas.Row.properties;
    const found = [id, days.items, count, schemas.PostThingsBody.properties.id, amended[0].schema, amended[1].schema];
    expect(deprecated).to.equal(true);
    expect(found.map((one) => api.runtimeTypeOf(one))).to.eql([
      'bigint',
      'date',
      undefined,
      'bigint',
      'bigint',
      'date',
    ]);
    expect(api.parameterModelsOf(amended)[0].names).to.eql(['at']);
    expect(JSON.stringify([schemas, operations])).not.to.include('x-');
  });
});
