import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Child } from '../support/child-process.js';

const NODE_OPTIONS = ['--conditions=mortise-source', '--import', './spec/support/register-typescript.js'];

describe('server-sent events, in a process of their own', () => {
  let server: Child;
  let origin: string;

  before(async () => {
    server = new Child(process.execPath, [...NODE_OPTIONS, 'spec/e2e/fixtures/sse-server.ts']);
    origin = await server.address();
  });
  after(() => server.stop());

  /** On a connection of its own, so that each reading counts exactly one socket. */
  async function held() {
    const [response] = await once(get(`${origin}/held`, { agent: false }), 'response');
    return (await json(response)) as Record<string, number>;
  }

  /** The first reading that passes, or the last of ten seconds. */
  async function heldOnce(passes) {
    for (let tries = 0; ; tries++) {
      await sleep(100);
      const now = await held();
      if (passes(now) || tries === 100) return now;
    }
  }

  function request(path: string) {
    const socket = connect(Number(new URL(origin).port), '127.0.0.1');
    socket.write(`GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`);
    return socket;
  }

  it('leaves no file descriptor or timer after 1,000 cancelled streams', async () => {
    await held();
    await sleep(1100); // Node's timer for the Date header runs out.
    const before = await held();
    for (let batch = 0; batch < 50; batch++) {
      const sockets = Array.from({ length: 20 }, (_, index) => request(index < 2 ? '/endless' : '/waiting'));
      await Promise.all(sockets.map((socket) => once(socket, 'data').then(() => socket.destroy())));
    }
    await heldOnce((now) => now.opened === now.closed && now.files <= before.files);
    await sleep(1100);
    const after = await held();
    console.log(`      files ${before.files} -> ${after.files}, timers ${before.timers} -> ${after.timers}`);
    expect([after.opened - before.opened, after.closed - before.closed]).to.deep.equal([1000, 1000]);
    expect(after.files).to.be.at.most(before.files);
    expect(after.timers).to.be.at.most(before.timers);
  });

  it('raises RSS by less than 100 MB for an endless stream that is not read', async () => {
    const before = await held();
    const socket = request('/endless');
    try {
      let last = before.produced;
      const stalled = await heldOnce(({ produced }) => last === (last = produced) && produced > before.produced);
      await sleep(1000);
      const after = await held();
      const megabytes = (after.rss - before.rss) / 1e6;
      console.log(`      RSS rose ${megabytes.toFixed(1)} MB, after ${after.produced - before.produced} events`);
      expect(megabytes).to.be.below(100);
      expect(after.produced - stalled.produced).to.be.below(1000);

      socket.resume();
      expect((await heldOnce((now) => now.produced > after.produced)).produced).to.be.above(after.produced);
    } finally {
      socket.destroy();
    }
  });
});
