import { expect } from 'chai';
import { PassThrough } from 'node:stream';
import { injectable, ModuleManager } from 'mortise';
import { controller, RequestContext, restModule, route } from 'mortise/rest';
import sinon from 'sinon';
import { start } from '../../support/http.js';
import { dial, gate, head, last, until } from './support.js';

const DEADLINE_MS = 60_000;
const realTimeout = setTimeout;
const settle = () => new Promise((resolve) => realTimeout(resolve, 15));

async function startFeed() {
  const release = gate();
  const stream = new PassThrough();
  const stores: Store[] = [];
  const requests: RequestContext[] = [];

  @injectable()
  class Store {
    disposals = 0;
    onInit() {
      stores.push(this);
    }
    onDispose() {
      this.disposals++;
    }
  }

  @controller()
  class FeedController {
    constructor(
      private readonly store: Store,
      ctx: RequestContext,
    ) {
      requests.push(ctx);
    }
    @route('GET', 'slow')
    async slow() {
      await release.opened;
      return `disposals: ${this.store.disposals}`;
    }
    @route('GET', 'stream')
    stream() {
      stream.write('first');
      return stream;
    }
  }

  @restModule({ controllers: [FeedController], providersPerMod: [Store] })
  class FeedModule {}
  @restModule({})
  class OtherModule {}

  const feed = { id: 'feed', module: FeedModule, path: 'feed' };
  const server = await start({ imports: [feed] }, { drainTimeoutMs: DEADLINE_MS });
  const modules = server.app.get(ModuleManager);
  return {
    ...server,
    modules,
    feed,
    stream,
    requests,
    store: stores[0],
    release: release.open,
    changeSomethingElse: () => modules.add(OtherModule),
    async openStream() {
      const client = dial(server.port, last('GET /feed/stream'));
      await client.receive('first');
      return client;
    },
    async openSlow() {
      const before = requests.length;
      const client = dial(server.port, head('GET /feed/slow'));
      await until(() => requests.length > before);
      return client;
    },
  };
}

describe('requests in flight during a change of modules', () => {
  let clock: sinon.SinonFakeTimers;
  beforeEach(() => {
    clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldClearNativeTimers: true });
  });
  afterEach(async () => {
    await clock.tickAsync(DEADLINE_MS);
    clock.restore();
  });

  async function pass(share: number) {
    await clock.tickAsync(DEADLINE_MS * share);
    await settle();
  }

  it('ends a slow request on a removed module with its providers open, and closes them after', async () => {
    const { modules, store, release, openSlow, fetch } = await startFeed();
    const client = await openSlow();
    await modules.remove('feed');
    expect((await fetch('/feed/slow')).status).to.equal(404);
    await pass(0.9);
    release();
    expect(await client.receive('disposals')).to.match(/^HTTP\/1.1 200 .*disposals: 0$/s);
    await until(() => store.disposals === 1);
  });

  it('asks a stream on a removed module to stop, and closes its providers once it has', async () => {
    const { modules, store, stream, requests, openStream } = await startFeed();
    const client = await openStream();
    await modules.remove('feed');
    await pass(0.9);
    expect([requests[0].stopSignal.aborted, requests[0].signal.aborted, store.disposals]).to.eql([true, false, 0]);
    stream.end('last');
    expect(await client.closed).to.match(/last\r\n0\r\n\r\n$/);
    await until(() => store.disposals === 1);
  });

  it('cuts both at the deadline, and closes the providers', async () => {
    const { modules, store, requests, openSlow, openStream } = await startFeed();
    const [slow, streaming] = [await openSlow(), await openStream()];
    const signals = requests.map(({ signal }) => signal);
    await modules.remove('feed');
    await pass(1);
    expect(await slow.closed).to.equal('');
    expect(await streaming.closed).to.match(/first(\r\n)?$/);
    expect(signals.map(({ aborted }) => aborted)).to.eql([true, true]);
    expect(store.disposals).to.equal(1);
  });

  it('lets a stream on an untouched route outlive the deadline, and waits for it on a later removal', async () => {
    const { modules, store, stream, requests, openStream, changeSomethingElse } = await startFeed();
    const client = await openStream();
    await changeSomethingElse();
    await pass(2);
    expect(requests[0].stopSignal.aborted).to.equal(false);
    await modules.remove('feed');
    await pass(0.9);
    expect([requests[0].stopSignal.aborted, store.disposals]).to.eql([true, 0]);
    stream.end('last');
    expect(await client.closed).to.match(/last\r\n0\r\n\r\n$/);
    await until(() => store.disposals === 1);
  });

  it('counts the deadline from the removal, not from an earlier change', async () => {
    const { modules, store, openStream, changeSomethingElse } = await startFeed();
    const client = await openStream();
    await changeSomethingElse();
    await pass(0.9);
    await modules.remove('feed');
    await pass(0.9);
    expect([client.socket.destroyed, store.disposals]).to.eql([false, 0]);
    await pass(0.1);
    await client.closed;
    expect(store.disposals).to.equal(1);
  });

  it('cuts a stream whose providers close, even if its module has been added again', async () => {
    const { modules, feed, store, requests, openStream } = await startFeed();
    const client = await openStream();
    await modules.remove('feed');
    await modules.add(feed);
    await pass(1);
    expect([store.disposals, requests[0].signal.aborted]).to.eql([1, true]);
    expect(await client.closed).to.match(/first(\r\n)?$/);
  });
});
