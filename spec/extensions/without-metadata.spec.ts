import { expect } from 'chai';
import { DECORATOR_KINDS, runCompiled } from '../support/compile-decorators.js';
import { rejectsWith } from '../support/errors.js';
import { listen, start } from '../support/http.js';

const PRELUDE = `
  import { injectable, InjectionToken } from 'mortise';
  import { HTTP_BODY, skipBodyParsing } from 'mortise/body';
  import { guard } from 'mortise/guards';
  import { RequestContext } from 'mortise/http';
  import { packageOf, shippedBy } from 'mortise/kit';
  import { MiddlewareModule, use } from 'mortise/middleware';
  import { getContent, oasGuard, oasModel, oasRoute, OpenapiModule, pickOf, property, REQUIRED } from 'mortise/openapi';
  import { restModule, restRootModule } from 'mortise/rest';
  import { controller, limits, route } from 'mortise/routing';
  import { cron, interval, JobContext, ScheduleModule } from 'mortise/schedule';
  import { sse, SseModule } from 'mortise/sse';
  import { procedure, trpcModule, trpcRootModule } from 'mortise/trpc';
  import { ValidationModule } from 'mortise/validation';
  const NAME = new InjectionToken<string>('NAME');
  const providersPerApp = [{ token: NAME, useValue: 'shop' }];
  const taking = (model: any) => ({ requestBody: { content: getContent({ mediaType: 'application/json', model }) } });
`;

for (const kind of DECORATOR_KINDS) {
  describe(`${kind} decorators, with no type metadata`, () => {
    const run = (source: string) => runCompiled(kind, PRELUDE + source);
    const serve = async (source: string) => listen((await run(source)).Root, { strict: true });

    it('serve routes with their guards, middleware, limits and streams', async () => {
      const { origin } = await serve(`
        @guard() @injectable(NAME)
        class Named {
          constructor(readonly name: string) {}
          canActivate(ctx: RequestContext) { return ctx.queryParams?.name === this.name; }
        }
        class Base { @route('GET', 'a') @route('GET', 'b') @injectable(RequestContext) path(ctx: any) { return ctx.path; } }
        @injectable(NAME) @controller() @use((req: any, res: any, next: any) => { res.setHeader('x-used', '1'); next(); })
        class Shop extends Base {
          constructor(readonly name: string) { super(); }
          @route('GET', 'name', [Named]) read() { return this.name; }
          @injectable(HTTP_BODY) @limits({ bodyBytes: 4 }) @route('POST', 'small') small(body: unknown) { return body; }
          @skipBodyParsing() @route('POST', 'raw') raw() { return 'unread'; }
          @sse() @route('GET', 'events') async *events() { yield { data: 'tick' }; }
        }
        @restModule({ controllers: [Shop] }) class ShopModule {}
        @restRootModule({ providersPerApp, imports: [MiddlewareModule, SseModule, { module: ShopModule, path: '' }] })
        export class Root {}`);
      const get = (path: string) => fetch(`${origin}/${path}`);
      const post = (path: string, body: string) =>
        fetch(`${origin}/${path}`, { method: 'POST', body, headers: { 'content-type': 'application/json' } });

      for (const path of ['a', 'b']) expect(await (await get(path)).text()).to.equal(`/${path}`);
      expect((await get('a')).headers.get('x-used')).to.equal('1');
      expect((await get('name')).status).to.equal(401);
      expect(await (await get('name?name=shop')).text()).to.equal('shop');
      expect(await (await post('small', '[1]')).json()).to.eql([1]);
      expect((await post('small', '[1,2,3]')).status).to.equal(413);
      expect(await (await post('raw', '{')).text()).to.equal('unread');
      expect(await (await get('events')).text()).to.include('data: tick');
    });

    it('document and validate models', async () => {
      const { origin } = await serve(`
        class Entity { @property({ type: 'integer', [REQUIRED]: true }) id!: number; }
        class Author { @property({ type: 'string' }) name?: string; @property({ type: 'string' }) email?: string; }
        @oasModel({ description: 'A post' })
        class Post extends Entity {
          @property({ enum: ['draft', 'live'] }) state?: string;
          @property({ const: 2 }) version?: 2;
          @property({}, { model: Date }) at?: Date;
          @property({}, { array: pickOf(Author, 'name') }) authors?: unknown[];
        }
        @oasGuard({ securitySchemeObject: { type: 'http', scheme: 'basic' } })
        class Anyone { canActivate() { return true; } }
        @controller() class Posts { @oasRoute('POST', 'posts', [Anyone], taking(Post)) create() { return 'made'; } }
        @restRootModule({ imports: [OpenapiModule, ValidationModule], controllers: [Posts] }) export class Root {}`);
      const { components } = await (await fetch(`${origin}/openapi.json`)).json();
      const { description, required, properties } = components.schemas.Post;
      expect([description, required]).to.eql(['A post', ['id']]);
      expect(Object.keys(properties)).to.eql(['id', 'state', 'version', 'at', 'authors']);
      expect(properties.state).to.eql({ type: 'string', enum: ['draft', 'live'] });
      expect(properties.version).to.eql({ type: 'number', const: 2 });
      expect(components.securitySchemes).to.have.keys('anyone');

      const headers = { 'content-type': 'application/json' };
      const post = (body: object) => fetch(`${origin}/posts`, { method: 'POST', headers, body: JSON.stringify(body) });
      expect((await post({ id: 1, authors: [{ name: 'A' }] })).status).to.equal(200);
      expect((await post({ id: 1, authors: [{ name: 1 }] })).status).to.equal(400);
    });

    it('run jobs of a class that has no decorator of its own', async () => {
      const { Root, ran } = await run(`
        let done: any;
        export const ran = new Promise((resolve) => (done = resolve));
        class Jobs { @cron('0 0 1 1 *') @interval(5) @injectable(NAME) poll(name: string) { done(name); } }
        @restRootModule({ imports: [ScheduleModule], providersPerApp: [...providersPerApp, Jobs] }) export class Root {}`);
      await listen(Root, { strict: true });
      expect(await ran).to.equal('shop');
    });

    it("read a tRPC module's static members", async () => {
      const { origin } = await serve(`
        @injectable(NAME)
        class Router { constructor(readonly name: string) {} read = procedure.query(() => this.name); }
        @trpcModule() class Names { static router = Router; }
        @trpcRootModule({ providersPerApp }) export class Root { static nested = { names: Names }; }`);
      expect(await (await fetch(`${origin}/trpc/names.read`)).json()).to.eql({ result: { data: 'shop' } });
    });

    it("name a module's package", async () => {
      const { name } = await run(`@shippedBy('shop') class Shop {} export const name = packageOf(Shop);`);
      expect(name).to.equal('shop');
    });

    it('report a member that no extension claims', async () => {
      const { Stray } = await run(`export class Stray { @route('GET') list() {} }`);
      const { app } = await start({ providersPerApp: [Stray] });
      expect(app.live.warnings.map(({ code }) => code)).to.eql(['UNCLAIMED_DECLARATION']);
    });

    it("ask for a list where a handler's types are missing", async () => {
      const started = serve(`
        @controller() class Posts { @route('GET') list(ctx: RequestContext) {} }
        @restRootModule({ controllers: [Posts] }) export class Root {}`);
      await rejectsWith(started, 'MISSING_TYPE_METADATA', 'Posts.list()', '`@injectable(A, B)` on the method');
    });

    it("ask for a type where a property's is missing, and blame no import cycle", async () => {
      const started = serve(`
        class Post { @property({ maxLength: 80 }) title!: string; }
        @controller() class Posts { @oasRoute('POST', '', taking(Post)) create() {} }
        @restRootModule({ imports: [OpenapiModule, ValidationModule], controllers: [Posts] }) export class Root {}`);
      await rejectsWith(started, 'MISSING_TYPE_METADATA', "Post.title has no recorded type. Add `type: 'string'`");
    });
  });
}
