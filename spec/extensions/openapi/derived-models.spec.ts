import { expect } from 'chai';
import { getParams, oasModel, omitOf, OpenapiModule, partialOf, pickOf, property, REQUIRED } from 'mortise/openapi';
import { z } from 'zod';
import { bodyOf, json as post, serveOne } from '../validation/support.js';
import { controllerOf, described, json, ref, withBody, withOperation } from './described.js';

class Entity {
  @property({ [REQUIRED]: true }) id: string;
}
@oasModel({ title: 'Post', description: 'A post', required: ['title'], example: { id: 'a' }, minProperties: 2 })
class PostRow extends Entity {
  @property() title: string;
  @property({ default: 0 }) views: number;
}
const text = { type: 'string' };

describe('derived models', () => {
  it('makes every property optional, with no default, and leaves the source as it was', async () => {
    const { schemas } = await withBody([partialOf(PostRow), PostRow]);
    expect(schemas.PartialPost).to.eql({
      type: 'object',
      description: 'A post',
      properties: { id: text, title: text, views: { type: 'number' } },
    });
    expect(schemas.Post.required).to.eql(['id', 'title']);
    expect(schemas.Post.properties.views.default).to.equal(0);
  });

  it('keeps what is required, in either spelling, of what is picked or left', async () => {
    const { schemas } = await withBody([pickOf(PostRow, 'views', 'title'), omitOf(PostRow, 'title')]);
    expect(schemas.PostWithTitleAndViews.required).to.eql(['title']);
    expect(schemas.PostWithTitleAndViews.properties).to.eql({ title: text, views: { type: 'number', default: 0 } });
    expect(schemas.PostWithoutTitle.required).to.eql(['id']);
    expect(schemas.PostWithoutTitle.properties).to.have.keys('id', 'views');
  });

  it('gives one component for equal calls', async () => {
    const { schemas } = await withBody([pickOf(PostRow, 'id', 'title'), pickOf(PostRow, 'title', 'id')]);
    expect(schemas).to.have.keys('PostWithIdAndTitle');
  });

  it('can be nested, extended and used for parameters', async () => {
    @oasModel({ required: ['reason'] })
    class Retitle extends pickOf(PostRow, 'title') {
      @property() reason: string;
      @property({}, { model: omitOf(partialOf(PostRow), 'id') }) rest: object;
    }
    const { schemas, operations } = await withOperation({
      parameters: getParams('query', false, partialOf(PostRow), 'views'),
      requestBody: json(Retitle),
    });
    expect(schemas.Retitle.required).to.eql(['title', 'reason']);
    expect(schemas.PartialPostWithoutId.properties).to.eql({ title: text, views: { type: 'number' } });
    expect(operations[0].parameters[0].schema).to.eql({ type: 'number' });
  });

  it('puts no default into the body of a PATCH', async () => {
    class Settings {
      @property({ default: 5 }) size: number;
      @property({ allOf: [{ type: 'string', default: 'dark' }] }) theme: string;
      @property({}, { model: z.string().default('en') }) language: string;
      @property({}, { model: z.string().default('1').transform(Number) }) zoom: number;
      @property() name: string;
    }
    const { seen, post } = await serveOne({ requestBody: json(partialOf(Settings)) }, { coerceBody: true });
    expect((await post({ name: 'a' })).status).to.equal(200);
    expect(seen[0].body).to.eql({ name: 'a' });
  });

  it('leaves out a default that lies behind a reference', async () => {
    class Order {
      @property(ref('Status')) status: string;
    }
    const { schemas } = await described({
      imports: [OpenapiModule.withParams({ components: { schemas: { Status: { type: 'string', default: 'new' } } } })],
      controllers: [controllerOf({ requestBody: json(partialOf(Order)) })],
    });
    expect(schemas.PartialOrder.properties.status).to.eql(ref('StatusWithoutDefault'));
    expect(schemas.StatusWithoutDefault).to.eql(text);
    expect(schemas.Status.default).to.equal('new');
  });

  it('does not let an omitted property back in as an additional one', async () => {
    @oasModel({ additionalProperties: true })
    class User {
      @property() name: string;
      @property() role: string;
    }
    const { seen, fetch } = await serveOne(bodyOf(omitOf(User, 'role')));
    await fetch('/', post({ name: 'a', role: 'admin' }));
    expect(seen[0].body).to.eql({ name: 'a' });
  });

  it('refuses what is not a class model, and a key that is not declared', () => {
    expect(() => omitOf(PostRow, 'tilte' as never)).to.throw('PostRow.tilte');
    expect(() => partialOf(undefined)).to.throw('import each other');
    expect(() => partialOf(class Bare {})).to.throw('Bare');
    expect(() => partialOf(z.object({}) as never)).to.throw('Standard Schema');
  });
});
