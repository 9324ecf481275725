import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createTRPCClient, httpBatchStreamLink } from '@trpc/client';
import { expect } from 'chai';
import { Application, featureModule, inject, injectable, InjectionToken, ModuleManager, rootModule } from 'mortise';
import { Logger } from 'mortise/logger';
import { injected, procedure, trpcModule, trpcRootModule } from 'mortise/trpc';
import { running } from '../../support/hooks.js';
import { listen, RecordingLogger } from '../../support/http.js';

const SOURCE = new InjectionToken<string>('SOURCE');
const LABEL = new InjectionToken<string>('LABEL');

/** It ignores its signal, as careless code does. */
async function* repeat(value) {
  for (;;) yield await sleep(2, value);
}

@injectable()
class FeedRouter {
  constructor(@inject(SOURCE) readonly source: string) {}

  ping = procedure.query(() => 'pong');
  subscribe = procedure.use(injected({ label: LABEL })).subscription(() => repeat(this.source));
  idle = procedure.query(async function* ({ signal }) {
    yield 'first';
    if (!signal!.aborted) await once(signal!, 'abort');
    signal!.throwIfAborted();
  });
  labels = procedure.use(injected({ label: LABEL })).query(async function* ({ ctx }) {
    while (!ctx.request.stopSignal.aborted) yield await sleep(2, ctx.label);
  });
  stream = procedure.query(() => repeat(this.source));
}

@trpcModule()
class FeedModule {
  static router = FeedRouter;
}

@featureModule()
class Unrelated {}

class Refuse {
  canActivate() {
    return false;
  }
}

const providing = (id, token, useValue) => ({ id, module: Unrelated, providersPerApp: [{ token, useValue }] });
const feed = { id: 'feed', module: FeedModule };
const swap = (entry) => (tx) => (tx.remove(entry.id), tx.add(entry));
const changes = {
  'its module is removed': (tx) => tx.remove('feed'),
  'its module comes back behind a guard': swap({ ...feed, namespace: 'feed', guards: [Refuse] }),
  'a provider of its router is replaced': swap(providing('source', SOURCE, 'new')),
};

async function serve() {
  const logger = new RecordingLogger();
  @trpcRootModule({
    imports: [providing('source', SOURCE, 'old'), providing('label', LABEL, 'old')],
    providersPerApp: [{ token: Logger, useValue: logger }],
  })
  class AppModule {
    static nested = { feed };
  }
  const server = await listen(AppModule);
  const client = createTRPCClient({ links: [httpBatchStreamLink({ url: `${server.origin}/trpc` })] });
  const errors = () => logger.lines.filter((line) => line.startsWith('error'));
  return { ...server, client, errors, modules: server.app.get(ModuleManager) };
}

describe('tRPC during live changes', () => {
  const injectedChange = { 'a provider that it injects is replaced': swap(providing('label', LABEL, 'new')) };
  for (const [when, change] of Object.entries({ ...changes, ...injectedChange })) {
    it(`drops a subscription when ${when}`, async () => {
      const { fetch, modules, errors } = await serve();
      const events = (await fetch('/trpc/feed.subscribe')).body!.pipeThrough(new TextDecoderStream()).values();
      while (!(await events.next()).value!.includes('"old"'));

      await modules.change(change);

      // With no `return` event, the client reconnects.
      for await (const text of events) expect(text).not.to.include('event: return');
      expect(errors()).to.eql([]);
    });
  }

  for (const [when, change] of Object.entries(changes)) {
    it(`fails a streaming query when ${when}, and not for an unrelated change`, async () => {
      const { client, modules, errors } = await serve();
      const values = (await client.feed.stream.query())[Symbol.asyncIterator]();
      await values.next();

      await modules.add(Unrelated);
      for (let count = 0; count < 20; count++) expect((await values.next()).value).to.equal('old');
      await modules.change(change);

      const drain = async () => {
        while (!(await values.next()).done);
      };
      expect((await drain().catch((error) => error))?.data.code).to.equal('SERVICE_UNAVAILABLE');
      expect(errors()).to.eql([]);
    });
  }

  it('aborts the signal of a streaming query that it stops', async () => {
    const { client, modules, errors } = await serve();
    const values = (await client.feed.idle.query())[Symbol.asyncIterator]();
    await values.next();
    await modules.remove('feed');
    expect((await values.next().catch((error) => error)).data.code).to.equal('SERVICE_UNAVAILABLE');
    expect(errors()).to.eql([]);
  });

  it('tells a streaming query to stop when a provider that it injects is replaced', async () => {
    const { client, modules } = await serve();
    const values = await client.feed.labels.query();
    await modules.change(swap(providing('label', LABEL, 'new')));
    for await (const label of values) expect(label).to.equal('old');
  });

  it('keeps a router through an unrelated change', async () => {
    const { app, modules } = await serve();
    const router = () => app.live.modules.find(({ type }) => type === FeedModule)!.get(FeedRouter);
    const before = await router();
    await modules.add(Unrelated);
    expect(await router()).to.equal(before);
  });
});

describe("a provider that is tRPC's client", () => {
  it('starts, works and closes, though it answers to every name', async () => {
    const { origin } = await serve();
    const CLIENT = new InjectionToken('CLIENT');
    const requested: string[] = [];
    const link = httpBatchStreamLink({
      url: `${origin}/trpc`,
      fetch: (url, init) => (requested.push(new URL(url).pathname), fetch(url, init)),
    });
    @rootModule({ providersPerApp: [{ token: CLIENT, useFactory: () => createTRPCClient({ links: [link] }) }] })
    class ConsumerModule {}

    const app = await Application.create(ConsumerModule);
    running.add(app);
    const failures = [];
    app.events.on('failure', (failure) => failures.push(failure));

    expect(await app.get(CLIENT).feed.ping.query()).to.equal('pong');
    await app.close();
    expect([requested, failures]).to.eql([['/trpc/feed.ping'], []]);
  });
});
