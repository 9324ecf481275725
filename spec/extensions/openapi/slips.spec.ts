import { expect } from 'chai';
import { Content, getContent, getParams, OasOperationObject, Parameters, property } from 'mortise/openapi';
import { serveOne } from '../validation/support.js';
import { withBody, withOperation } from './described.js';

class Post {
  @property({ maximum: 9 }) id: number;
}
const asJson = { mediaType: 'application/json', model: Post };

describe('a builder without its last call', () => {
  const parameters = () => new Parameters().required('query', Post, 'id');
  const operation = () => new OasOperationObject().setRequiredParams('query', Post, 'id').setResponse(Post);
  for (const [name, written] of Object.entries({
    'a spread operation': { summary: 'a', ...operation() },
    'an operation as it is': operation(),
    'parameters as they are': { parameters: parameters() },
    'parameters in a list': { parameters: [parameters()] },
    'parameters spread in a list': { parameters: [...parameters()] },
    'parameters spread in the operation': { ...parameters() },
    'a content as it is': { requestBody: { content: new Content().set(asJson) } },
    'a spread content': { requestBody: { content: { ...new Content().set(asJson) } } },
  })) {
    it(`validates ${name}`, async () => {
      const { fetch } = await serveOne(written);
      const send = (id) =>
        fetch(`/?id=${id}`, { method: 'POST', headers: { 'content-type': 'application/json' }, body: `{"id":${id}}` });
      expect([(await send(1)).status, (await send(10)).status]).to.eql([200, 400]);
    });
  }

  it('warns of a content or a list that is one level too high', async () => {
    const { warnings, operations } = await withOperation({
      ...getParams('query', true, 'q'),
      responses: { 200: { description: 'a', ...getContent(asJson) } },
    });
    expect(warnings.map(({ code }) => code)).to.eql(['MISPLACED_OPERATION_FIELD', 'MISPLACED_OPERATION_FIELD']);
    expect(operations[0]).to.eql({ responses: { 200: { description: 'a' } } });
  });
});

describe('a property with no reflected type', () => {
  class Query {
    @property({ maximum: 100 }) limit = 20;
    @property({ default: false }) draft = false;
    @property({ maxLength: 3 }) code: string | number;
    @property({ enum: [1, 2] }) level = 1;
    @property({ maximum: 1 }, { model: Object }) anything: unknown;
    @property() bare = 1;
  }

  it('reads a parameter as the type that its keywords suggest, and refuses nothing else', async () => {
    const { fetch, seen } = await serveOne({ parameters: getParams('query', false, Query, 'limit', 'draft', 'level') });
    const statusOf = async (query) => (await fetch(`/?${query}`, { method: 'POST' })).status;
    expect([await statusOf('limit=5000'), await statusOf('limit=5e3')]).to.eql([400, 400]);
    await statusOf('limit=50&draft=true&level=2');
    await statusOf('limit=all');
    expect(seen.map(({ queryParams }) => ({ ...queryParams }))).to.eql([
      { limit: 50, draft: true, level: 2 },
      { limit: 'all', draft: false },
    ]);
  });

  it('warns with the type to add, and leaves a body free to hold any', async () => {
    const { warnings, schemas } = await withBody(Query);
    expect(warnings.map(({ message }) => /^(\S+).*`(type: .*?)`/.exec(message).slice(1).join(' '))).to.eql([
      "Query.limit type: 'number'",
      "Query.draft type: 'boolean'",
      "Query.code type: 'string'",
    ]);
    expect(schemas.Query.properties.limit).to.eql({ maximum: 100 });
  });

  it('warns of a parameter that gives no clue', async () => {
    const { warnings } = await withOperation({ parameters: getParams('query', false, Query, 'bare') });
    expect(warnings.map(({ code }) => code)).to.eql(['UNTYPED_PROPERTY']);
  });
});
