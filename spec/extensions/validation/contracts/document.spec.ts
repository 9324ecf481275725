import { type } from 'arktype';
import { expect } from 'chai';
import { getContent, oasRoute, OpenapiModule } from 'mortise/openapi';
import { controller } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { z } from 'zod';
import { start } from '../../../support/http.js';
import { controllerFor, serveContract } from './support.js';

describe("the names of a contract's schemas", () => {
  const Draft = z.object({ title: z.string().refine((title) => title !== 'spam') });
  const Missing = z.object({ reason: z.string() });
  const Post = z.object({ id: z.number() }).meta({ id: 'Post' });
  const content = (model) => ({ description: '', content: getContent({ mediaType: 'application/json', model }) });

  @controller()
  class OldController {
    @oasRoute('GET', 'old', { responses: { 200: content(Post), 404: content(Missing) } })
    old() {}
  }

  const serve = () =>
    start({
      imports: [OpenapiModule, ValidationModule],
      controllers: [
        controllerFor({ method: 'POST', path: 'posts', body: Draft, responses: { 201: Draft, 404: Missing } }),
        controllerFor({ method: 'PUT', path: 'posts', body: Draft, responses: { 200: Post, 404: Missing } }),
        OldController,
      ],
    });

  it('come from the operation and status that use them, unless they have their own', async () => {
    const { paths } = (await (await fetch(`${(await serve()).origin}/openapi.json`)).json()) as { paths: object };
    const namesIn = (operation: object) => JSON.stringify(operation).match(/(?<=schemas\/)\w+/g);

    expect(namesIn(paths['/posts'].post)).to.eql(['PostPostsBody', 'PostPostsResponse', 'PostPostsResponse404']);
    expect(namesIn(paths['/posts'].put)).to.eql(['PutPostsBody', 'Post', 'PutPostsResponse404']);
    expect(namesIn(paths['/old'].get)).to.eql(['Post', 'GetOldResponse']);
  });

  it('leave a shared body refined in each operation', async () => {
    const { origin } = await serve();
    for (const method of ['POST', 'PUT']) {
      const init = { method, body: '{"title":"spam"}', headers: { 'content-type': 'application/json' } };
      expect((await fetch(`${origin}/posts`, init)).status).to.equal(400);
    }
  });
});

describe("a transform in a contract's response", () => {
  const same = (value) => value;
  const User = z.object({ id: z.number() });
  const Moved = User.transform(same);
  const Tree = z.object({
    user: Moved.meta({ id: 'Moved' }),
    get children() {
      return z.array(Tree);
    },
  });
  const row = { id: 1, hash: 'secret' };
  const serve = (schema, value?: unknown) =>
    serveContract({ method: 'GET', path: 'it', responses: { 200: schema } }, () => value);

  const UNSHAPEABLE: [string, unknown, string][] = [
    ['the whole body', Moved, 'body'],
    ['a nullable property', z.object({ user: Moved.nullable() }), 'body.user'],
    ['a list', z.array(User).transform(same), 'body'],
    ['an item of a tuple', z.tuple([z.string(), Moved]), 'body[]'],
    ['a value of a record', z.record(z.string(), Moved), 'body.*'],
    ['a named model in a recursive one', Tree, 'body.user'],
    ['an event', { events: Moved }, 'body'],
    ["ArkType's", type({ user: type({ id: 'number' }).pipe(same) }), 'body.user'],
  ];
  for (const [name, schema, at] of UNSHAPEABLE) {
    it(`stops start-up if it takes objects: ${name}`, async () => {
      const error = await serve(schema).catch(same);
      expect(error.code).to.equal('INVALID_CONTRACT');
      expect(error.message).to.include('OneController.handle').and.include(`transform at \`${at}\``);
    });
  }

  it('is shaped by the schema that follows it', async () => {
    for (const schema of [Moved.pipe(User), type({ id: 'number' }).pipe(same).to({ id: 'number' })]) {
      expect((await (await serve(schema, row)).call()).body).to.eql({ id: 1 });
    }
  });

  for (const [library, schema] of [
    ['Zod', z.object({ value: z.string().transform(same) })],
    ['ArkType', type({ value: type('string').pipe(same) })],
  ] as const) {
    it(`sends a scalar or a list of them, and never an object, with ${library}`, async () => {
      for (const value of ['a', 1.5, 7n, true, null, ['a', 2], new Date(0)]) {
        const expected = value === 7n ? 7 : JSON.parse(JSON.stringify(value));
        expect((await (await serve(schema, { value })).call()).body).to.eql({ value: expected });
      }
      for (const value of [row, [row]]) {
        expect(await (await serve(schema, { value })).call().catch(same)).to.include({ status: 500 });
      }
    });
  }

  it('is not mistaken for a schema that takes anything on purpose', async () => {
    const schema = z.looseObject({ data: z.unknown() });
    expect((await (await serve(schema, { data: row, more: row })).call()).body).to.eql({ data: row, more: row });
  });

  it('may hide a `writeOnly` object', async () => {
    const schema = User.extend({ keys: User.meta({ writeOnly: true }).transform(same) });
    expect((await (await serve(schema, { id: 1, keys: row })).call()).body).to.eql({ id: 1 });
  });
});
