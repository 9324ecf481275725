import { expect } from 'chai';
import { featureModule, inject, injectable, InjectionToken, optional } from 'mortise';
import { skipBodyParsing } from 'mortise/body';
import { contract, createClient, type Input } from 'mortise/contract';
import { getParams, oasRoute, property, REQUIRED } from 'mortise/openapi';
import { controller, guard, RequestContext } from 'mortise/rest';
import { routesOf } from 'mortise/routing';
import { implement, ValidationModule } from 'mortise/validation';
import { z } from 'zod';
import { start } from '../../../support/http.js';
import { bodyOf, faultsOf, json } from '../support.js';
import { controllerFor, serveContract } from './support.js';

const taking = (parts: object) => contract({ method: 'POST', path: 'it', responses: { 204: null }, ...parts } as never);

/** What the handler gets of one call. */
async function inputOf(parts: object, input?: object): Promise<Record<string, never>> {
  const { call, seen } = await serveContract(taking(parts));
  await call(input);
  return seen[0]!;
}

describe("a contract's input", () => {
  it("has the path's parameters as text when there is no schema", async () => {
    const params = { name: '007', type: 'a.b', rest: 'x/y z' };
    expect(await inputOf({ path: 'it/:name,:type/*rest' }, { params })).to.deep.equal({ params });
  });

  it("is the schema's own output, with nothing that the client added, and the schema runs once", async () => {
    let runs = 0;
    const query = z
      .strictObject({ page_size: z.number().default(10), q: z.string().trim() })
      .transform(({ page_size, q }) => (runs++, { size: page_size, q }));
    const params = z.object({ id: z.number() }).transform(({ id }) => [id]);
    const { fetch, seen } = await serveContract(taking({ path: 'it/:id', params, query }));
    await fetch('/it/3?q=+x+&size=999&utm=1', { method: 'POST' });
    expect([seen, runs]).to.deep.equal([[{ params: [3], query: { size: 10, q: 'x' } }], 1]);
  });

  it('passes refinements that compare parameters, asynchronous ones too', async () => {
    const query = z.object({ from: z.number(), to: z.number() }).refine(async ({ from, to }) => from < to, 'is empty');
    const { fetch, seen } = await serveContract(taking({ query }));
    expect(await faultsOf(fetch('/it?from=2&to=1', { method: 'POST' }))).to.deep.equal(['query  is empty']);
    await fetch('/it?from=1&to=2', { method: 'POST' });
    expect(seen).to.deep.equal([{ params: {}, query: { from: 1, to: 2 } }]);
  });

  it("has only a class model's keys, with their defaults, beside a module's own parameters", async () => {
    class Page {
      @property({ type: 'integer', default: 10 }) size!: number;
    }
    const seen: unknown[] = [];
    const parameters = getParams('query', true, z.object({ tenant: z.number() }), 'tenant');
    @featureModule({
      controllers: [Page, z.object({ size: z.number().default(10) })].map((query, index) =>
        controllerFor(taking({ path: `${index}`, query }), undefined, undefined, seen),
      ),
      extensionsMeta: { oasOptions: { parameters } },
    })
    class PagesModule {}
    const { fetch } = await start({ imports: [ValidationModule], appends: [PagesModule] });
    for (const path of ['/0', '/1']) {
      expect((await fetch(path, { method: 'POST' })).status).to.equal(400);
      await fetch(`${path}?tenant=1&other=2`, { method: 'POST' });
    }
    expect(seen).to.deep.equal(Array(2).fill({ params: {}, query: { size: 10 } }));
  });

  it('has lists and objects that are empty, or share their names with others', async () => {
    const query = z.object({
      ids: z.array(z.number()),
      filter: z.object({ tags: z.array(z.string()), q: z.string().optional() }),
      labels: z.record(z.string(), z.string()),
      q: z.string(),
      sort: z.array(z.string()).default(['id']),
    });
    const sent = { ids: [], filter: { tags: [] }, labels: {}, q: 'x' };
    expect((await inputOf({ query }, { query: sent })).query).to.deep.equal({ ...sent, sort: ['id'] });
  });

  it('has the lists of a path and a header, and nested lists of a query', async () => {
    const { call, seen } = await serveContract(
      taking({
        path: 'it/:names',
        params: z.object({ names: z.array(z.string()) }),
        headers: z.object({ ids: z.array(z.number()) }),
        query: z.object({ grid: z.array(z.array(z.number())), pair: z.tuple([z.string(), z.boolean()]) }),
      }),
    );
    const inputs = [['a,b'], ['a,b', 'c'], ['a', '', '%2C']].map((names, index) => ({
      params: { names },
      headers: { ids: [1, 2].slice(index) },
      query: { grid: [[1], [2, 3]], pair: ['', false] },
    }));
    for (const input of inputs) await call(input);
    expect(seen).to.deep.equal(inputs);
  });

  it('has a body that may be absent, or its default', async () => {
    const Body = z.object({ n: z.number() });
    expect(await inputOf({ body: Body.optional() })).to.deep.equal({ params: {}, body: undefined });
    expect((await inputOf({ body: Body.default({ n: 1 }) })).body).to.deep.equal({ n: 1 });
    const { fetch } = await serveContract(taking({ body: Body }));
    expect(await faultsOf(fetch('/it', { method: 'POST' }))).to.deep.equal(['body  is required']);
  });

  for (const mediaType of ['application/x-www-form-urlencoded', 'multipart/form-data']) {
    it(`has a form with no fields, as ${mediaType}`, async () => {
      const parts = { mediaType, body: z.object({ note: z.string().optional(), tags: z.array(z.string()) }) };
      expect({ ...((await inputOf(parts, { body: { tags: [] } })).body! as object) }).to.deep.equal({ tags: [] });
    });
  }
});

describe("a contract's dates", () => {
  class Span {
    @property({ [REQUIRED]: true }) from!: Date;
    @property({ nullable: true }, { model: Date }) to?: Date | null;
    @property({}, { array: Date }) stops?: Date[];
    @property({ format: 'date-time' }) text?: string;
    @property({}, { model: z.object({ at: z.date(), year: z.date().transform((at) => at.toISOString()) }) })
    inner?: object;
  }
  const at = new Date('2024-05-17T09:30:00.123Z');

  it('are made where a model has a Date, and nowhere else', async () => {
    const body = { from: at, to: null, stops: [at], text: at.toISOString(), inner: { at, year: at } };
    expect((await inputOf({ body: [Span] }, { body: [body] })).body).to.deep.equal([
      { ...body, inner: { at, year: at.toISOString() } },
    ]);
  });

  it('are made in a path and a header, and not where a string would do', async () => {
    const When = z.object({ at: z.date() });
    const query = z.object({ either: z.union([z.string(), z.date()]), iso: z.iso.datetime() });
    const input = { params: { at }, headers: { at }, query: { either: at.toISOString(), iso: at.toISOString() } };
    expect(await inputOf({ path: 'it/:at', params: When, headers: When, query }, input)).to.deep.equal(input);
  });

  it('may have any zone, and are never invalid', async () => {
    const { fetch, seen } = await serveContract(taking({ body: Span }));
    const spellings = ['2024-05-17t09:30:00.123456z', '2024-05-17 11:30:00.123+02', '2024-05-17T04:00:00.123-0530'];
    for (const from of spellings) await fetch('/it', json({ from }));
    expect(seen).to.deep.equal(spellings.map(() => ({ params: {}, body: { from: at } })));
    expect(await faultsOf(fetch('/it', json({ from: at, stops: ['2016-12-31T23:59:60Z'] })))).to.deep.equal([
      'body /stops/0 must be a date-time, such as 2024-05-17T09:30:00Z',
    ]);
  });

  it('stay text on an @oasRoute with the same model', async () => {
    @controller()
    class OlderController {
      @oasRoute('POST', 'older', bodyOf(Span))
      take(ctx: RequestContext) {
        return typeof (ctx.body as Span).from;
      }
    }
    const controllers = [controllerFor(taking({ body: Span })), OlderController];
    const { fetch } = await start({ imports: [ValidationModule], controllers });
    await fetch('/it', json({ from: at }));
    expect(await (await fetch('/older', json({ from: at }))).text()).to.equal('string');
  });
});

describe("a contract's upload", () => {
  class Album {
    @property({ [REQUIRED]: true, type: 'integer' }) year!: number;
    @property({ [REQUIRED]: true, format: 'binary', maxLength: 4 }) cover!: File;
    @property({ format: 'binary' }) pages?: File[];
  }
  const ZodAlbum = z.object({ year: z.number(), cover: z.file().max(4), pages: z.array(z.file()).optional() });

  for (const [name, model] of Object.entries({ 'a class': Album, Zod: ZodAlbum })) {
    it(`has the files of a form, checked by ${name}`, async () => {
      const { call, seen } = await serveContract(taking({ mediaType: 'multipart/form-data', body: model }));
      const cover = new File([new Uint8Array([0, 255])], 'é.png', { type: 'image/png' });
      await call({ body: { year: 1999, cover, pages: [new File(['one'], '1.txt')] } });
      const body: Album = seen[0]!.body!;
      expect([body.year, body.cover.name, body.cover.type]).to.deep.equal([1999, 'é.png', 'image/png']);
      expect([...new Uint8Array(await body.cover.arrayBuffer())]).to.deep.equal([0, 255]);
      expect(await body.pages![0]!.text()).to.equal('one');
      const refusal = await call({ body: { year: 1, cover: new File(['too long'], 'x') } }).catch((error) => error);
      expect(refusal.body.errors[0].pointer).to.equal('/cover');
    });
  }

  for (const bytes of ['image/*', 'text/csv', 'application/json', '*/*']) {
    it(`has the bytes of ${bytes} as they were sent, also none`, async () => {
      const { call, seen } = await serveContract(taking({ body: { bytes } }));
      for (const sent of [[0, 255], []]) {
        await call({ body: new Blob([new Uint8Array(sent)], { type: 'image/png' }) });
        expect([...(seen.pop()!.body as unknown as Uint8Array)]).to.deep.equal(sent);
      }
    });
  }

  it('refuses another type', async () => {
    const { fetch } = await serveContract(taking({ body: { bytes: 'image/*' } }));
    expect((await fetch('/it', json({}))).status).to.equal(415);
  });

  it('can be read as a stream, past the limit of a parsed body', async () => {
    const store = contract({ method: 'PUT', path: 'it', body: { bytes: 'video/mp4' }, responses: { 200: z.number() } });
    @controller()
    class VideosController {
      @skipBodyParsing()
      @implement(store)
      async store({ body }: Input<typeof store>, ctx: RequestContext) {
        let size = body.length;
        for await (const chunk of ctx.bodyStream()) size += chunk.length;
        return size;
      }
    }
    const { origin } = await start({ imports: [ValidationModule], controllers: [VideosController] });
    expect((await createClient({ baseUrl: origin })(store, { body: new Uint8Array(2 ** 21) })).body).to.equal(2 ** 21);
  });
});

describe("a contract's handler", () => {
  const greet = <Path extends string>(path: Path) => contract({ method: 'GET', path, responses: { 200: z.string() } });
  const [WORD, ABSENT] = [new InjectionToken<string>('WORD'), new InjectionToken<string>('ABSENT')];
  @injectable()
  class Viewer {
    name = 'ada';
  }

  for (const isSingleton of [false, true]) {
    it(`gets its other parameters by type or from \`deps\`, with isSingleton ${isSingleton}`, async () => {
      @controller({ isSingleton })
      class GreetingsController {
        @implement(greet('typed/:end'))
        typed({ params }: { params: { end: string } }, viewer: Viewer, @inject(WORD) word: string) {
          return `${word} ${viewer.name}${params.end}`;
        }

        @implement(greet('listed/:end'), { deps: [Viewer, WORD, optional(ABSENT)] })
        listed({ params }: { params: { end: string } }, viewer: { name: string }, word: string, absent?: string) {
          return `${word} ${viewer.name}${absent ?? params.end}`;
        }
      }
      const { fetch } = await start({
        imports: [ValidationModule],
        controllers: [GreetingsController],
        providersPerReq: [Viewer, { token: WORD, useFactory: async () => 'Hi' }],
      });
      for (const path of ['/typed/!', '/listed/!']) expect(await (await fetch(path)).json()).to.equal('Hi ada!');
    });
  }

  it('runs behind its guards, on the steps that any route has', async () => {
    @guard()
    class Keyed {
      canActivate(ctx: RequestContext) {
        return ctx.headers.key === 'open';
      }
    }
    const { app, fetch } = await serveContract(taking({ body: z.number() }), undefined, { guards: [Keyed] });
    const statusWith = async (key: string) =>
      (await fetch('/it', { ...json('one'), headers: { key, 'content-type': 'application/json' } })).status;
    expect([await statusWith('shut'), await statusWith('open')]).to.deep.equal([401, 400]);
    expect(routesOf(app.live)[0]!.steps.map(({ name }) => name)).to.deep.equal(['guards', 'body', 'validation']);
  });
});
