import { expect } from 'chai';
import { featureModule } from 'mortise';
import { oasRoute, OPENAPI, OpenapiModule, OPERATION } from 'mortise/openapi';
import { controller, defineRoute, route, ROUTES } from 'mortise/rest';
import { start } from '../../support/http.js';
import { expectValidDocument } from '../../support/openapi-document.js';

/** Serves routes that an extension adds, each given as `['GET /path', operation?, options?]`. */
async function documentOf(routes, root = {}) {
  class RoutesExtension {
    init() {
      return routes.map(([name, operation, options]) => {
        const [method, path] = name.split(' ');
        const data = operation === undefined ? [] : [OPERATION.with(operation)];
        return defineRoute({ method, path, name, data, handler: () => name, ...options });
      });
    }
  }
  return served({
    imports: [OpenapiModule.withParams(root)],
    extensions: [{ extension: RoutesExtension, group: ROUTES }],
  });
}

async function served(metadata) {
  const { app, fetch } = await start(metadata);
  const document = await (await fetch('/openapi.json')).json();
  await expectValidDocument(document);
  const ids = {};
  for (const [path, item] of Object.entries(document.paths)) {
    for (const [method, { operationId }] of Object.entries(item)) ids[`${method} ${path}`] = operationId;
  }
  return { document, paths: document.paths, ids, warnings: app.live.warnings };
}

describe('the OpenAPI document', () => {
  it('is valid with no routes and no settings, and leaves out its own routes', async () => {
    const { document, warnings } = await served({ imports: [OpenapiModule] });
    expect(document).to.deep.include({ openapi: '3.1.0', paths: {} }).and.nested.include({ 'servers[0].url': '.' });
    expect(warnings).to.deep.equal([]);
  });

  it('tags plain routes NonOasRoutes, and described ones not', async () => {
    @controller()
    class Posts {
      @route('GET', 'plain/:id') plain() {}
      @oasRoute('GET', 'described') described() {}
    }
    const { paths } = await served({ imports: [OpenapiModule], controllers: [Posts] });
    expect(paths['/plain/{id}'].get.tags).to.deep.equal(['NonOasRoutes']);
    expect(paths['/plain/{id}'].get.parameters[0]).to.include({ in: 'path', name: 'id', required: true });
    expect(paths['/described'].get.tags ?? []).to.deep.equal([]);
    expect(paths['/described'].get.responses).to.have.keys('default');
  });

  it('lists the routes of extensions, unless they opt out', async () => {
    const { paths } = await documentOf([['GET /a'], ['GET /b', { summary: 'B' }], ['GET /c', false]]);
    expect(paths).to.have.keys('/a', '/b');
    expect(paths['/b'].get.summary).to.equal('B');
  });

  it('merges routes into the root object without changing it', async () => {
    const root = {
      openapi: '3.0.0',
      info: { title: 'Shop', version: '2' },
      servers: [{ url: '/v2' }],
      'x-team': 'sales',
      components: { schemas: { Id: { type: 'integer' } } },
      paths: { '/a/{key}': { summary: 'Kept', get: { summary: 'Replaced' }, put: { operationId: 'byHand' } } },
    };
    const before = structuredClone(root);
    const { document, paths } = await documentOf([['GET /a/:id', { summary: 'Served' }]], root);
    expect(document).to.deep.include({ openapi: '3.1.0', info: root.info, servers: root.servers, 'x-team': 'sales' });
    expect(document.components.schemas.Id).to.deep.equal({ type: 'integer' });
    expect(paths['/a/{key}']).to.nested.include({
      summary: 'Kept',
      'get.summary': 'Served',
      'put.operationId': 'byHand',
    });
    expect(root).to.deep.equal(before);
  });

  it('lists an ALL route under the methods that no other route takes', async () => {
    const { paths } = await documentOf([
      ['ALL /a', { summary: 'all' }],
      ['PUT /a', { summary: 'put' }],
    ]);
    expect(paths['/a']).to.have.keys('get', 'post', 'put', 'patch', 'delete');
    expect(paths['/a']).to.nested.include({ 'get.summary': 'all', 'put.summary': 'put' });
  });

  it('lists wildcards as parameters, escapes braces, and keeps methods that 3.1 has no field for', async () => {
    const { paths } = await documentOf([['GET /files/*rest'], ['GET /any/*'], ['GET /{x}'], ['PROPFIND /dav']]);
    expect(paths).to.have.keys('/files/{rest}', '/any/{*}', '/%7Bx%7D', '/dav');
    expect(paths['/any/{*}'].get.parameters[0].name).to.equal('*');
    expect(paths['/dav']['x-oai-additionalOperations']).to.have.keys('PROPFIND');
  });

  it("gives one spelling to paths that differ only in their parameters' names", async () => {
    const { paths } = await documentOf([['DELETE /posts/:postId'], ['GET /posts/:id']]);
    expect(paths).to.have.keys('/posts/{id}');
    expect(paths['/posts/{id}'].delete.parameters.map(({ name }) => name)).to.deep.equal(['id']);
  });

  it('warns of a route that OpenAPI cannot tell from a preferred one', async () => {
    const { paths, warnings } = await documentOf([['GET /f/*rest'], ['GET /f/:name', { summary: 'one' }]]);
    expect(paths['/f/{name}'].get.summary).to.equal('one');
    expect(warnings.map(({ code }) => code)).to.deep.equal(['UNDOCUMENTED_ROUTE']);
    expect(warnings[0].message).to.include('/f/*rest').and.include('/f/:name');
  });

  it('is the result of OPENAPI, and is served with what a later group adds', async () => {
    class Stamp {
      init(ctx) {
        ctx.results(OPENAPI)[0].info['x-build'] = 7;
      }
    }
    const extensions = [{ extension: Stamp, after: [OPENAPI] }];
    expect((await served({ imports: [OpenapiModule], extensions })).document.info['x-build']).to.equal(7);
  });

  describe('operation ids', () => {
    it('are unique, and the same whatever the order or company of the routes', async () => {
      const routes = [['GET /posts/:id'], ['GET /a-b'], ['GET /a/b'], ['GET /x', { operationId: 'getY' }], ['GET /y']];
      const { ids } = await documentOf(routes);
      expect(ids).to.include({ 'get /posts/{id}': 'getPostsById', 'get /x': 'getY' });
      expect(new Set(Object.values(ids)).size).to.equal(routes.length);
      expect((await documentOf([['GET /posts'], ...routes.toReversed()])).ids).to.include(ids);
    });

    it("tell one handler's mounts apart without a warning", async () => {
      @controller()
      class Posts {
        @oasRoute('GET', '', { operationId: 'list' }) list() {}
      }
      @featureModule({ controllers: [Posts] })
      class PostsModule {}
      const mounts = ['v1', 'v2'].map((path) => ({ module: PostsModule, path }));
      const { ids, warnings } = await served({ imports: [OpenapiModule, ...mounts] });
      expect(ids).to.deep.equal({ 'get /v1': 'list_getV1', 'get /v2': 'list_getV2' });
      expect(warnings).to.deep.equal([]);
    });

    it('get a suffix and a warning when they are declared twice', async () => {
      const root = { paths: { '/b': { get: { operationId: 'list' } } } };
      const { ids, warnings } = await documentOf([['GET /a', { operationId: 'list' }]], root);
      expect(ids).to.deep.equal({ 'get /a': 'list_getA', 'get /b': 'list' });
      expect(warnings.map(({ code }) => code)).to.deep.equal(['DUPLICATE_OPERATION_ID']);
    });
  });
});
