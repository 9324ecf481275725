import { once } from 'node:events';
import { createTRPCClient, httpBatchLink, httpBatchStreamLink, httpLink } from '@trpc/client';
import { initTRPC, TRPCError } from '@trpc/server';
import { expect } from 'chai';
import { Application, featureModule, inject, ModuleManager } from 'mortise';
import { Logger } from 'mortise/logger';
import { controller, HTTP_BODY, HttpError, HttpModule, HttpServer, RestModule, route } from 'mortise/rest';
import { guarded, injected, procedure, trpcModule, trpcRootModule } from 'mortise/trpc';
import { rejectsWith } from '../../support/errors.js';
import { listen, RecordingLogger } from '../../support/http.js';

const ping = procedure.query(() => 'pong');
const echo = procedure.input((value) => value).mutation(({ input }) => input);
const fail = (error) => procedure.query(() => Promise.reject(error));
const outcomes = (...calls) => Promise.all(calls.map((call) => call.catch((error) => error.data.code)));

class Verdict {
  canActivate(_ctx, [verdict]) {
    return verdict;
  }
}

function moduleOf(procedures, statics = {}, metadata = {}, decorator = trpcModule) {
  class SomeModule {}
  class SomeRouter {
    constructor() {
      Object.assign(this, procedures);
    }
  }
  decorator(metadata)(Object.assign(SomeModule, procedures && { router: SomeRouter }, statics));
  return SomeModule;
}

async function serve(procedures, statics = {}, metadata = {}, link = httpBatchLink) {
  const logger = new RecordingLogger();
  const providersPerApp = [{ token: Logger, useValue: logger }];
  const server = await listen(moduleOf(procedures, statics, { providersPerApp, ...metadata }, trpcRootModule));
  const client = createTRPCClient({ links: [link({ url: `${server.origin}/trpc` })] });
  return { ...server, client, logs: logger.lines };
}

describe('mortise/trpc', () => {
  for (const link of [httpLink, httpBatchLink, httpBatchStreamLink]) {
    describe(`through ${link.name}`, () => {
      it('judges each call by the guards of its entry, its modules and its procedure', async () => {
        const inner = moduleOf({ ping });
        const nested = {
          open: inner,
          entry: { module: inner, guards: [[Verdict, false]] },
          outer: moduleOf(undefined, { nested: { inner } }, { guards: [[Verdict, 403]] }),
        };
        const own = (verdict) => procedure.use(guarded([Verdict, verdict])).query(() => 'in');
        const { client } = await serve({ yes: own(true), no: own(429), moved: own(302) }, { nested }, {}, link);

        const calls = [
          client.open.ping,
          client.entry.ping,
          client.outer.inner.ping,
          client.yes,
          client.no,
          client.moved,
        ];

        expect((await outcomes(...calls.map((call) => call.query()))).join(' ')).to.equal(
          'pong UNAUTHORIZED FORBIDDEN in TOO_MANY_REQUESTS FORBIDDEN',
        );
      });

      it("refuses with a tRPC error for the root's guards", async () => {
        const { client } = await serve({ ping, echo }, {}, { guards: [[Verdict, 403]] }, link);
        expect(await outcomes(client.ping.query(), client.echo.mutate(1))).to.eql(['FORBIDDEN', 'FORBIDDEN']);
      });

      it('logs an unexpected error under the request id, and tells the client nothing else', async () => {
        const cause = new Error('secret');
        const procedures = { plain: fail(cause), wrapped: fail(new TRPCError({ code: 'BAD_GATEWAY', cause })) };
        const { client, logs } = await serve(procedures, {}, {}, link);

        for (const name of Object.keys(procedures)) {
          const { shape } = await client[name].query().catch((error) => error);
          expect(JSON.stringify(shape)).not.to.match(/secret|stack/);
          expect(
            logs.splice(0).filter((line) => line.includes(shape.data.requestId) && /secret/.test(line)),
          ).to.have.length(1);
        }
      });

      it('holds bodies to the limits', async () => {
        const imports = [HttpModule.withParams({ limits: { bodyBytes: 200, jsonDepth: 3, uploadFiles: 0 } })];
        const { client } = await serve({ echo }, {}, { imports }, link);

        expect(await client.echo.mutate('é"[[[[[')).to.equal('é"[[[[[');
        expect(await outcomes(client.echo.mutate('x'.repeat(300)))).to.eql(['PAYLOAD_TOO_LARGE']);
        expect(await client.echo.mutate([[[[1]]]]).catch(String)).to.include('jsonDepth');
      });
    });
  }

  it('bounds a batch, and the files of a form', async () => {
    const imports = [HttpModule.withParams({ limits: { uploadFiles: 1 } })];
    const { client, fetch } = await serve({ ping, echo }, { trpcOptions: { maxBatchSize: 1 } }, { imports });
    const body = new FormData();
    for (const name of ['a', 'b']) body.set(name, new Blob(['x']));

    expect(await outcomes(client.ping.query(), client.ping.query())).to.eql(['BAD_REQUEST', 'BAD_REQUEST']);
    expect((await fetch('/trpc/echo', { method: 'POST', body })).status).to.equal(413);
  });

  it("gives an HttpError's status and detail to the client", async () => {
    const { client, logs } = await serve({ taken: fail(new HttpError(409, 'It is taken.')) });
    const { message, data } = await client.taken.query().catch((error) => error);
    expect([message, data.code, logs.filter((line) => line.startsWith('error'))]).to.eql([
      'It is taken.',
      'CONFLICT',
      [],
    ]);
  });

  it('builds a request-level provider once for a batch', async () => {
    let built = 0;
    class Visit {
      readonly number = ++built;
    }
    const visit = procedure.use(injected({ visit: Visit })).query(({ ctx }) => ctx.visit.number);
    const { client } = await serve(undefined, { nested: { a: moduleOf({ visit }, {}, { providersPerReq: [Visit] }) } });

    expect(await outcomes(client.a.visit.query(), client.a.visit.query())).to.eql([1, 1]);
    expect(await client.a.visit.query()).to.equal(2);
  });

  it('serves beside REST, under the prefix, and with no socket', async () => {
    @controller()
    class EchoController {
      @route('POST', 'echo')
      echo(@inject(HTTP_BODY) body: unknown) {
        return body;
      }
    }
    const metadata = { path: 'api', imports: [RestModule], controllers: [EchoController] };
    const { app } = await serve({ echo }, { trpcOptions: { path: 'rpc' } }, metadata);
    const init = { method: 'POST', body: '[1]', headers: { 'content-type': 'application/json' } };
    const post = async (path) => (await app.get(HttpServer).fetch(new Request(`http://localhost${path}`, init))).json();

    expect([await post('/api/echo'), await post('/api/rpc/echo')]).to.eql([[1], { result: { data: [1] } }]);
  });

  it('follows modules that are added and removed live, and drops their subscriptions', async () => {
    const ticks = procedure.subscription(async function* ({ signal }) {
      yield 'tick';
      if (!signal!.aborted) await once(signal!, 'abort');
    });
    const { app, client, fetch } = await serve({ ping });

    await app.get(ModuleManager).add({ id: 'late', module: moduleOf({ ping, ticks }), namespace: 'late' });
    expect(await client.late.ping.query()).to.equal('pong');
    const events = (await fetch('/trpc/late.ticks')).text();
    await client.ping.query();
    await app.get(ModuleManager).remove('late');

    expect(await events)
      .to.include('"tick"')
      .and.not.include('event: return');
    expect(await outcomes(client.late.ping.query(), client.ping.query())).to.eql(['NOT_FOUND', 'pong']);
  });

  it('refuses a guarded procedure that is served by something else', async () => {
    const router = initTRPC.create().router({ secret: procedure.use(guarded([Verdict, true])).query(() => 1) });
    const error = await router
      .createCaller({})
      .secret()
      .catch((thrown) => thrown);
    expect(error.cause.code).to.equal('UNBOUND_TRPC_MIDDLEWARE');
  });

  describe('at start-up', () => {
    const create = async (procedures, statics = {}, metadata = {}) =>
      Application.create(moduleOf(procedures, statics, metadata, trpcRootModule));

    it('names the procedure that needs a missing provider', async () => {
      class Absent {}
      const nested = { a: moduleOf({ b: procedure.use(injected({ absent: Absent })).query(() => 1) }) };
      await rejectsWith(create(undefined, { nested }), 'MISSING_PROVIDER', 'Absent', 'a.b');
    });

    it('stops for guards that would not cover the procedures', async () => {
      const module = moduleOf({ ping });
      const imports = [{ module, guards: [[Verdict, false]] }];
      await rejectsWith(create(undefined, { nested: { a: module } }, { imports }), 'UNENFORCED_TRPC_GUARDS');
    });

    it("stops where the client's type would differ from what is served", async () => {
      const plain = moduleOf({ ping }, {}, {}, featureModule);
      const module = moduleOf({ ping });
      await rejectsWith(create(undefined, { nested: { plain } }), 'INVALID_TRPC_MODULE', '@trpcModule');
      await rejectsWith(create({ ping }, { nested: { ping: module } }), 'INVALID_TRPC_MODULE', 'two');
      await rejectsWith(create({ 'a.b': ping }), 'INVALID_TRPC_MODULE', 'a.b');
      await rejectsWith(create({}), 'INVALID_TRPC_MODULE', 'no procedure');
      await rejectsWith(
        create({ ping }, {}, { imports: [{ module, namespace: 'a' }] }),
        'INVALID_TRPC_MODULE',
        'nested',
      );
    });

    it('stops for an unknown option', async () => {
      await rejectsWith(create({ ping }, { trpcOptions: { url: 'a' } }), 'INVALID_TRPC_OPTION', 'url');
    });

    it('warns of a router that is nested nowhere', async () => {
      const { app } = await serve({ ping }, {}, { imports: [moduleOf({ ping })] });
      expect(app.live.warnings.map(({ code }) => code)).to.eql(['UNSERVED_TRPC_ROUTER']);
    });
  });
});
