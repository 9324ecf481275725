import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { type ExtensionContext, featureModule, injectable, type ModuleWithParams, ModuleManager } from 'mortise';
import { controller, guard, HTTP, RequestContext, restModule, route, type Step } from 'mortise/rest';
import { start } from '../../support/http.js';
import { dial, gate, last, until } from './support.js';

const DEADLINE_MS = 40;

@guard()
class Nobody {
  canActivate() {
    return false;
  }
}

@restModule({})
class EmptyModule {}

/** `/feed` is an endless stream whose `Store` needs a `Database`. `step` runs before routing, from a module of its own. */
async function startFeed(
  step?: (...args: [...Parameters<Step['run']>, stream: () => unknown]) => unknown,
  drainTimeoutMs = DEADLINE_MS,
) {
  const events: string[] = [];
  const requests: RequestContext[] = [];
  const stream = (ctx: RequestContext) => {
    requests.push(ctx);
    const body = new PassThrough();
    body.write('first');
    return body;
  };

  class Database {}

  @injectable()
  class Store {
    constructor(readonly database: Database) {}
    onDispose() {
      events.push(`store closed, request cut: ${requests[0]?.signal.aborted}`);
    }
  }

  @controller()
  class FeedController {
    @route('GET', 'feed')
    feed(ctx: RequestContext, _store: Store) {
      return stream(ctx);
    }
  }

  @restModule({ controllers: [FeedController], providersPerMod: [Store] })
  class FeedModule {}
  @featureModule({})
  class DatabaseModule {}

  @injectable()
  class StepExtension {
    init(ctx: ExtensionContext) {
      if (step)
        ctx
          .results(HTTP)[0]
          .addStep({ name: 'test', run: (request, next) => step(request, next, () => stream(request)) });
    }
  }
  @featureModule({ extensions: [{ extension: StepExtension, after: [HTTP] }] })
  class StepModule {}

  const feed = { id: 'feed', module: FeedModule, path: '' };
  const database = () => ({
    id: 'database',
    module: DatabaseModule,
    providersPerApp: [{ token: Database, useFactory: () => new Database() }],
  });
  const server = await start({ imports: [feed, database(), { id: 'step', module: StepModule }] }, { drainTimeoutMs });
  const modules = server.app.get(ModuleManager);
  const replace = (entry: ModuleWithParams) => modules.change((tx) => (tx.remove(entry.id!), tx.add(entry)));
  const send = () => dial(server.port, last('GET /feed'));
  return {
    ...server,
    events,
    requests,
    modules,
    send,
    changes: {
      'its route goes': () => modules.remove('feed'),
      'its module comes back behind a guard': () => replace({ ...feed, guards: [Nobody] }),
      'a provider that it reaches through another is replaced': () => replace(database()),
    },
    replaceDatabase: () => replace(database()),
    async open() {
      const client = send();
      await client.receive('first');
      return client;
    },
  };
}

describe('a stream on a route', () => {
  for (const change of [
    'its route goes',
    'its module comes back behind a guard',
    'a provider that it reaches through another is replaced',
  ]) {
    it(`is told to stop, and cut at the deadline, when ${change}`, async () => {
      const { open, changes, requests, events } = await startFeed();
      const client = await open();
      await changes[change]();
      expect(requests[0].stopSignal.aborted).to.equal(true);
      expect(await client.closed).to.match(/first(\r\n)?$/);
      expect(events).not.to.include('store closed, request cut: false');
    });
  }

  it('is told to stop when its provider is replaced, after it has outlived an unrelated change', async () => {
    const { open, modules, replaceDatabase, requests, events } = await startFeed();
    const client = await open();
    await modules.add(EmptyModule);
    await sleep(DEADLINE_MS * 2);
    expect([requests[0].stopSignal.aborted, client.socket.destroyed]).to.eql([false, false]);
    await replaceDatabase();
    expect(requests[0].stopSignal.aborted).to.equal(true);
    await client.closed;
    expect(events).to.eql(['store closed, request cut: true']);
  });

  it('goes on when a step that it has passed is removed', async () => {
    const { open, modules, requests } = await startFeed((ctx, next) => next(ctx));
    await open();
    await modules.remove('step');
    expect(requests[0].stopSignal.aborted).to.equal(false);
  });
});

describe('a stream from a step before routing', () => {
  const streaming = (_ctx, _next, stream) => stream();

  it('goes on through a change that replaces nothing', async () => {
    const { open, modules, requests } = await startFeed(streaming);
    const client = await open();
    await modules.add(EmptyModule);
    await sleep(DEADLINE_MS * 2);
    expect([requests[0].stopSignal.aborted, client.socket.destroyed]).to.eql([false, false]);
  });

  it('is told to stop, and cut at the deadline, when its step goes', async () => {
    const { open, modules, requests } = await startFeed(streaming);
    const client = await open();
    await modules.remove('step');
    expect(requests[0].stopSignal.aborted).to.equal(true);
    expect(await client.closed).to.match(/first(\r\n)?$/);
  });

  it('is told to stop, but not cut, when a provider is replaced', async () => {
    const { open, replaceDatabase, requests } = await startFeed(streaming);
    const client = await open();
    await replaceDatabase();
    await sleep(DEADLINE_MS * 2);
    expect([requests[0].stopSignal.aborted, client.socket.destroyed]).to.eql([true, false]);
  });
});

describe('a request that waits in a step before routing during a change', () => {
  async function startWaiting(drainTimeoutMs?: number) {
    const proceed = gate();
    let isWaiting = false;
    const feed = await startFeed(
      (ctx, next) => ((isWaiting = true), proceed.opened.then(() => next(ctx))),
      drainTimeoutMs,
    );
    const client = feed.send();
    await until(() => isWaiting);
    return { ...feed, client, proceed: proceed.open };
  }

  it('is told to stop if its route has changed', async () => {
    const { client, proceed, replaceDatabase, requests, events } = await startWaiting(60_000);
    await replaceDatabase();
    proceed();
    await client.receive('first');
    expect([requests[0].stopSignal.aborted, events]).to.eql([true, []]);
    client.socket.destroy();
  });

  it('gets a 503 in place of disposed providers, once the deadline has passed', async () => {
    const { client, proceed, replaceDatabase, requests, events } = await startWaiting();
    await replaceDatabase();
    await until(() => events.length > 0);
    proceed();
    expect(await client.closed).to.match(/^HTTP\/1.1 503.*The route changed/s);
    expect(requests).to.eql([]);
  });

  it('is served as usual, also past the deadline, if its route has not', async () => {
    const { client, proceed, modules, requests } = await startWaiting();
    await modules.add(EmptyModule);
    await sleep(DEADLINE_MS * 2);
    proceed();
    await client.receive('first');
    expect(requests[0].stopSignal.aborted).to.equal(false);
  });
});
