import { expect } from 'chai';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { type ExtensionContext, inject, injectable } from 'mortise';
import { oasRoute } from 'mortise/openapi';
import { controller, type HttpError, HttpErrorHandler, PATH_PARAMS, route } from 'mortise/rest';
import { type Route, ROUTES, RoutingModule } from 'mortise/routing';
import { VALIDATION, ValidationInterceptor, ValidationModule } from 'mortise/validation';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { bodyOf, faultsOf, json, routesFor, serveOne } from './support.js';

@controller({ isSingleton: true })
class PostsController {
  @route('POST', 'plain/:id') plain() {}

  @oasRoute('POST', 'described/:id', { summary: 'Declares no input' }) described() {}

  @oasRoute('GET', 'posts/:id', {
    parameters: [{ in: 'path', name: 'id', required: true, schema: { type: 'integer' } }],
  })
  read(@inject(PATH_PARAMS) params) {
    return params;
  }
}

describe('ValidationModule', () => {
  afterEach(() => sinon.restore());

  it('gives no validation step to a route with nothing to validate', async () => {
    let routes: Route[] = [];
    class Probe {
      init(ctx: ExtensionContext) {
        routes = ctx.results(ROUTES).flat();
      }
    }
    const extensions = [{ extension: Probe, after: [VALIDATION] }];
    await start({ imports: [ValidationModule], controllers: [PostsController], extensions });
    expect(Object.fromEntries(routes.map(({ path, steps }) => [path, steps.map(({ name }) => name)]))).to.deep.equal({
      '/plain/:id': ['body'],
      '/described/:id': ['body'],
      '/posts/:id': ['validation'],
    });
    expect(routes.at(-1).steps[0]).to.be.instanceOf(ValidationInterceptor);
  });

  it('validates a singleton controller on routing alone', async () => {
    const metadata = { imports: [ValidationModule], controllers: [PostsController] };
    const { fetch } = await start(metadata, { stack: [RoutingModule] });
    expect(await (await fetch('/posts/7')).json()).to.deep.equal({ id: 7 });
    expect(await faultsOf(fetch('/posts/0x7'))).to.deep.equal(['path /id must be integer']);
  });

  it('reports parameters and the body together, with the status that was set', async () => {
    const parameters = [
      { in: 'query', name: 'limit', schema: { type: 'integer', maximum: 9 } },
      { in: 'header', name: 'X-Tenant', required: true, schema: { type: 'string' } },
      { in: 'cookie', name: 'theme', schema: { enum: ['dark', 'light'] } },
    ];
    const { fetch } = await serveOne({ parameters, ...bodyOf({ type: 'string', format: 'email' }) }, { status: 422 });
    const headers = { 'content-type': 'application/json', cookie: 'theme=red' };
    const answer = await fetch('/?limit=10', { ...json('nobody'), headers });
    expect(answer.status).to.equal(422);
    expect(await faultsOf(answer)).to.deep.equal([
      'query /limit must be <= 9',
      'header /x-tenant is required',
      'cookie /theme must be one of "dark", "light"',
      'body  must match format "email"',
    ]);
  });

  it('lets a replaced error handler reformat the faults', async () => {
    @injectable()
    class Terse extends HttpErrorHandler {
      override handleError(error) {
        return (error as HttpError).extensions.errors;
      }
    }
    const providersPerApp = [{ token: HttpErrorHandler, useClass: Terse }];
    const { fetch } = await start({ imports: [ValidationModule], controllers: [PostsController], providersPerApp });
    expect(await (await fetch('/posts/x')).json()).to.deep.equal([
      { in: 'path', pointer: '/id', message: 'must be integer' },
    ]);
  });

  it('compiles equal schemas once', async () => {
    const compile = sinon.spy(Ajv2020.prototype, 'compile');
    const operations = [bodyOf({ minimum: 1234, title: 'One' }), bodyOf({ minimum: 1234, title: 'Two' })];
    await start({ imports: [ValidationModule, routesFor(operations)] });
    expect(compile.args.filter(([schema]) => schema['minimum'] === 1234)).to.have.length(1);
  });

  it('stops start-up for a wrong option', async () => {
    await rejectsWith(serveOne({}, { status: 200 }), 'INVALID_VALIDATION_OPTION', '200');
    await rejectsWith(serveOne({}, { coerce: true } as never), 'INVALID_VALIDATION_OPTION', 'coerce');
  });

  it('stops start-up for a schema that it cannot enforce', async () => {
    const operation = bodyOf({ $dynamicRef: 'other.json#node' });
    await rejectsWith(serveOne(operation), 'UNENFORCEABLE_SCHEMA', 'OneController.handle');
  });

  describe('validateResponses', () => {
    const schema = { type: 'object', required: ['at'], properties: { at: { type: 'string', format: 'date-time' } } };
    const operation = { responses: { 200: { description: 'OK', content: { 'application/json': { schema } } } } };

    it('passes an answer that fits once it is JSON', async () => {
      const { post } = await serveOne(operation, { validateResponses: true }, () => ({ at: new Date() }));
      expect((await post({})).status).to.equal(200);
    });

    it('logs a wrong answer, returned or sent, and gives a 500', async () => {
      for (const answer of [() => ({}), (ctx) => ctx.res.sendJson({})]) {
        const { post, logs } = await serveOne(operation, { validateResponses: true }, answer);
        expect((await post({})).status).to.equal(500);
        expect(logs.join()).to.include('INVALID_RESPONSE').and.include('/at is required');
      }
    });

    it('is off by default', async () => {
      const { post } = await serveOne(operation, {}, () => ({}));
      expect((await post({})).status).to.equal(200);
    });
  });
});
