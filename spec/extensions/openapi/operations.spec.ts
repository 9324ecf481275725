import { expect } from 'chai';
import { ExtensionGroup } from 'mortise';
import {
  amendOperation,
  Content,
  describeApi,
  getParams,
  oasGuard,
  OasOperationObject,
  oasRoute,
  OPENAPI,
  OpenapiModule,
  Parameters,
  property,
  REQUIRED,
} from 'mortise/openapi';
import { controller, route, ROUTER, ROUTES } from 'mortise/routing';
import { rejectsWith } from '../../support/errors.js';
import { controllerOf, described, ref, withOperation } from './described.js';

class Page {
  @property({ [REQUIRED]: true, minimum: 1 }) limit: number;
  @property() draft: boolean;
}

@controller()
class Plain {
  @route('GET', 'posts/:id') read() {}
}

const names = (operation) => operation.parameters.map(({ name }) => name);
const amending = (amend, { after = [], readFirst = false } = {}) => ({
  group: new ExtensionGroup('amending', { after: [ROUTES, ...after], before: [ROUTER] }),
  extension: class {
    init(ctx) {
      const route = ctx
        .results(ROUTES)
        .flat()
        .find(({ name }) => name === 'Plain.read');
      if (readFirst) describeApi(ctx).declaresInput(route);
      amendOperation(route, amend);
    }
  },
});

describe('OpenAPI operations', () => {
  it('lists a plain route with its path parameters, and no input', async () => {
    const { operations, api, routes } = await described({ controllers: [Plain] });
    expect(operations[0]).to.deep.include({
      tags: ['NonOasRoutes'],
      parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }],
    });
    expect(api.declaresInput(routes[0])).to.equal(false);
  });

  it('makes parameters from properties, whatever REQUIRED says', async () => {
    const parameters = new Parameters().required('header', 'x-id').optional('query', Page, 'limit').describe('Most');
    const { operations } = await withOperation({ parameters: parameters.getParams() });
    expect(operations[0].parameters).to.eql([
      { name: 'x-id', in: 'header', required: true, schema: { type: 'string' } },
      { name: 'limit', in: 'query', required: false, description: 'Most', schema: { type: 'number', minimum: 1 } },
    ]);
  });

  it('builds a whole operation, and content of several types', async () => {
    const built = new OasOperationObject().setRequestBody(Page).setResponse(Page, 'Made', 201).getNotFoundResponse();
    const content = new Content().set({ mediaType: 'a/b', model: [Page] }).set({ mediaType: 'c/d' });
    const responses = { ...built.responses, 200: { description: '', content: content.get() } };
    const [operation] = (await withOperation({ ...built, responses })).operations;
    expect(operation.requestBody).to.eql({ required: true, content: { 'application/json': { schema: ref('Page') } } });
    expect(operation.responses).to.have.keys('200', '201', '404');
    expect(operation.responses[200].content).to.eql({
      'a/b': { schema: { type: 'array', items: ref('Page') } },
      'c/d': {},
    });
  });

  it('leaves out a path parameter that the path lacks, with a warning', async () => {
    const { operations, warnings, api, routes } = await withOperation({ parameters: getParams('path', true, 'id') });
    expect(operations[0]).not.to.have.property('parameters');
    expect(warnings.map(({ code }) => code)).to.eql(['UNKNOWN_PATH_PARAMETER']);
    expect(api.declaresInput(routes[0])).to.equal(false);
  });

  it("checks the references of the root object's own paths", async () => {
    const paths = { '/old': { get: { responses: { 200: { $ref: '#/components/responses/Gone' } } } } };
    await rejectsWith(described({ imports: [OpenapiModule.withParams({ paths })] }), 'DANGLING_REF', 'Gone');
  });

  it('refuses a list of parameters that was not spread', async () => {
    await rejectsWith(withOperation({ parameters: [getParams('query', true, 'a')] }), 'INVALID_OPERATION', '/things');
  });

  it("adds a module's options in either spelling, and lets the route's own win", async () => {
    const { operations } = await described({
      controllers: [controllerOf({ tags: ['own'], parameters: getParams('header', true, 'X-A') })],
      extensionsMeta: {
        oasOptions: {
          tags: ['all'],
          parameters: getParams('header', false, 'x-a'),
          paratemers: getParams('query', false, 'b'),
        },
      },
    });
    expect(operations[0].tags).to.eql(['all', 'own']);
    expect(names(operations[0])).to.eql(['b', 'X-A']);
  });

  it('documents inherited and own guards as all required', async () => {
    const responses = { 401: { description: 'Sign in' } };
    @oasGuard({ securitySchemeObject: { type: 'http', scheme: 'basic' }, responses, isSingleton: true })
    class Basic {
      canActivate = () => true;
    }
    @oasGuard({ securitySchemeObject: { type: 'openIdConnect', openIdConnectUrl: '/oidc' } })
    class Scoped extends Basic {}
    const controllers = [controllerOf({}, '', [[Scoped, 'write']])];
    const { operations, api } = await described({ guards: [Basic], controllers });
    expect(operations[0].security).to.eql([{ basic: [], scoped: ['write'] }]);
    expect(operations[0].responses).to.deep.include(responses);
    expect(api.components.securitySchemes).to.have.keys('basic', 'scoped');
  });

  it('lets an extension add an optional scheme and a parameter', async () => {
    const extension = amending((operation, { addSecurityScheme }) => {
      operation.security = [{}, { [addSecurityScheme('jwt', { type: 'http', scheme: 'bearer' })]: [] }];
      operation.parameters.push(...getParams('query', false, Page, 'draft'));
    });
    const { operations, api, routes } = await described({ controllers: [Plain], extensions: [extension] });
    expect(operations[0].security).to.eql([{}, { jwt: [] }]);
    expect(operations[0].parameters[1].schema).to.eql({ type: 'boolean' });
    expect(api.declaresInput(routes[0])).to.equal(true);
  });

  it('refuses an amendment only when it is too late to be honoured', async () => {
    const deprecate = (operation) => (operation.deprecated = true);
    const addInput = (operation) => operation.parameters.push(...getParams('query', true, 'a'));
    const run = (extension, imports = []) => described({ controllers: [Plain], imports, extensions: [extension] });
    expect((await run(amending(deprecate, { readFirst: true }))).operations[0].deprecated).to.equal(true);
    await rejectsWith(run(amending(addInput, { readFirst: true })), 'LATE_AMENDMENT', 'GET /posts/:id');
    await rejectsWith(run(amending(deprecate, { after: [OPENAPI] }), [OpenapiModule]), 'LATE_AMENDMENT');
  });

  it('refuses a guard that is not in a list, and does not serve the route unguarded', async () => {
    class Closed {
      canActivate() {
        return false;
      }
    }
    @controller()
    class Secrets {
      @oasRoute('GET', '', Closed as never) read() {}
    }
    await rejectsWith(described({ controllers: [Secrets] }), 'INVALID_MOUNT', 'not a list');
  });
});
