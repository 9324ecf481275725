import { expect } from 'chai';
import { featureModule, forwardRef, InjectionToken, ModuleManager } from 'mortise';
import { oasGuard, oasModel, OpenapiModule, OPERATION, property } from 'mortise/openapi';
import { defineRoute, ROUTES } from 'mortise/routing';
import { ValidationModule } from 'mortise/validation';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { controllerOf, described, json, ref, withBody } from './described.js';

const documentOf = async ({ fetch }, path = '/openapi.json') => (await fetch(path)).json();
const messagesOf = (warnings, wanted) => warnings.filter(({ code }) => code === wanted).map(({ message }) => message);

describe('a hidden route', () => {
  const required = (name) => [{ name, in: 'query', required: true }];
  class HiddenRoutes {
    init() {
      const get = (path, rest) => defineRoute({ method: 'GET', path, handler: () => 'ok', ...rest });
      return [
        get('shown', {}),
        get('hidden', { isHidden: true }),
        get('declared', { isHidden: true, data: [OPERATION.with({ parameters: required('own') })] }),
      ];
    }
  }

  it("is left out of the document and of its module's options, but its own operation is enforced", async () => {
    const server = await start({
      imports: [ValidationModule, OpenapiModule],
      extensions: [{ extension: HiddenRoutes, group: ROUTES }],
      extensionsMeta: { oasOptions: { parameters: required('shared') } },
    });
    const statuses = ['/shown', '/hidden', '/declared?shared=1'].map(async (path) => (await server.fetch(path)).status);

    expect((await documentOf(server)).paths).to.have.all.keys('/shown');
    expect(await Promise.all(statuses)).to.eql([400, 200, 400]);
  });
});

describe('OpenapiModule.withParams with factories', () => {
  const NAME = new InjectionToken<string>('NAME');
  const from = (make) => ({ useFactory: async (name) => make(name), deps: [NAME] });
  const providersPerApp = [{ token: NAME, useValue: 'shop' }];

  it('takes the root object, the path and the OAuth settings from DI, for validation too', async () => {
    const root = from((title) => ({ info: { title }, components: { schemas: { Count: { type: 'integer' } } } }));
    const oauth = from((name) => ({ clientId: `${name}-docs` }));
    const server = await start({
      imports: [ValidationModule, OpenapiModule.withParams(root, from(String), oauth)],
      providersPerApp,
      controllers: [controllerOf({ parameters: [{ name: 'count', in: 'query', schema: ref('Count') }] })],
    });

    expect((await documentOf(server, '/shop/openapi.json')).info.title).to.equal('shop');
    expect(await (await server.fetch('/shop/openapi')).text()).to.include('shop-docs');
    expect((await server.fetch('/things?count=x', { method: 'POST' })).status).to.equal(400);
  });

  it('runs a factory again only when what it injects is replaced', async () => {
    @featureModule()
    class Holder {}
    const named = (useValue) => ({ id: 'name', module: Holder, providersPerApp: [{ token: NAME, useValue }] });
    const titles: string[] = [];
    const root = from((title) => (titles.push(title), { info: { title } }));
    const server = await start({ imports: [named('old'), OpenapiModule.withParams(root)] });
    const modules = server.app.get(ModuleManager);

    await modules.add(Holder);
    await modules.change((tx) => (tx.remove('name'), tx.add(named('new'))));

    expect([titles, (await documentOf(server)).info.title]).to.eql([['old', 'new'], 'new']);
  });

  it('stops start-up for a factory that returns no object, and for two different ones', async () => {
    const withRoots = (...roots) =>
      start({ providersPerApp, imports: roots.map((root) => OpenapiModule.withParams(from(() => root))) });
    await rejectsWith(withRoots(undefined), 'INVALID_OPENAPI_OPTION', '`oasObject`', 'useFactory');
    await rejectsWith(withRoots({}, { tags: [] }), 'CONFLICTING_SETTINGS');
  });
});

describe("a class that a user's decorator wraps", () => {
  const wrappers = { subclass: (type) => class extends type {}, proxy: (type) => new Proxy(type, {}) };

  for (const [kind, wrap] of Object.entries(wrappers)) {
    it(`keeps a model's name and keywords under a ${kind}`, async () => {
      @wrap
      @oasModel({ title: 'Note', additionalProperties: false })
      class NoteModel {
        @property() text: string;
      }
      expect((await withBody(NoteModel)).schemas).to.eql({
        Note: { type: 'object', title: 'Note', additionalProperties: false, properties: { text: { type: 'string' } } },
      });
    });

    it(`keeps a guard's scheme, above or below a ${kind}`, async () => {
      const documented = oasGuard({ securitySchemeObject: { type: 'http', scheme: 'basic' } });
      @wrap
      @documented
      class Below {}
      @documented
      @wrap
      class Above {}
      const { operations } = await described({ controllers: [controllerOf({}, 'things', [Below, Above])] });
      expect(operations[0].security).to.eql([{ below: [], above: [] }]);
    });
  }

  it('does not take a mixin with properties of its own for its base', async () => {
    class Base {
      @property() text: string;
    }
    const Mixed = wrappers.subclass(Base);
    property({ type: 'integer' })(Mixed.prototype, 'version');
    const { schemas } = await withBody([Mixed, Base]);
    expect(schemas.Anonymous.properties).to.have.all.keys('text', 'version');
    expect(schemas.Base.properties).to.have.all.keys('text');
  });
});

describe('declarations that the description would ignore', () => {
  it("warns of each of a model's, once", async () => {
    class Author {
      @property() name: string;
    }
    @oasModel({ description: 'Counts' })
    @oasModel({ additionalProperties: false })
    class Post {
      @property() static count: number;
      @property({ minLength: 1 }) @property({ maxLength: 9 }) title: string;
      @property({ model: forwardRef(() => Author) }) author: object;
      @property({ type: 'string', model: 'a keyword of my own' }) car: string;
      constructor(@(property() as ParameterDecorator) readonly body: string) {}
    }
    const { warnings } = await withBody([Post, Post]);
    expect(messagesOf(warnings, 'IGNORED_MODEL_DECORATOR').map((message) => message.split(/[.,] /)[0])).to.eql([
      'Post.count has @property() on a static member or a parameter',
      'Post has @property() on a static member or a parameter',
      'Post.title has @property() twice',
      'Post.author has the hint `model` in its schema',
      'Post has @oasModel() twice',
    ]);
  });

  it('does not warn of a subclass that declares a property or keywords again', async () => {
    @oasModel({ description: 'Base' })
    class Base {
      @property() id: string;
    }
    @oasModel({ description: 'Derived' })
    class Derived extends Base {
      @property({ minLength: 1 }) declare id: string;
    }
    const controllers = [controllerOf({ requestBody: json(Derived) })];
    expect((await described({ controllers })).warnings).to.eql([]);
  });

  it('warns of `oasOptions` on a module whose routes are all in other modules', async () => {
    const extensionsMeta = { oasOptions: { tags: ['shop'] } };
    @featureModule({ extensionsMeta, controllers: [controllerOf({})] })
    class InnerModule {}
    const { app } = await start({ imports: [OpenapiModule], appends: [InnerModule], extensionsMeta });
    expect(app.live.warnings).to.have.length(1);
    expect(app.live.warnings[0].message).to.match(/^AppModule has `extensionsMeta.oasOptions`.*own routes/);
  });
});
