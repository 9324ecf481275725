import { once } from 'node:events';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Child } from '../support/child-process.js';

const GIB = 2 ** 30;
const MB = 1e6;

describe('what static files cost the server', () => {
  let root, server, origin;

  const request = async (path) => (await once(get(origin + path, { agent: false }), 'response'))[0];
  const usage = async () => (await json(await request('/usage'))) as Record<string, number>;

  before(async () => {
    root = mkdtempSync(join(tmpdir(), 'mortise-static-'));
    writeFileSync(join(root, 'large.bin'), '');
    truncateSync(join(root, 'large.bin'), GIB);
    const flags = ['--import=./spec/support/register-typescript.js', '--conditions=mortise-source'];
    server = new Child(process.execPath, [...flags, 'spec/e2e/fixtures/static-server.ts'], { env: { ROOT: root } });
    origin = await server.address();
  });

  after(async () => {
    await server.stop();
    rmSync(root, { recursive: true });
  });

  async function expectSmallRise(before) {
    const rise = ((await usage()).peakRss - before.rss) / MB;
    console.log(`      RSS rose by ${rise.toFixed(1)} MB`);
    expect(rise).to.be.below(100);
  }

  it('holds little of 1 GiB for a client that does not read', async () => {
    const before = await usage();
    const response = await request('/large.bin');
    expect(response.headers['content-length']).to.equal(String(GIB));
    await sleep(2000);
    await expectSmallRise(before);
    response.destroy();
  });

  it('holds little of 1 GiB for a client that reads it all', async () => {
    const before = await usage();
    let received = 0;
    for await (const chunk of await request('/large.bin')) received += chunk.length;
    expect(received).to.equal(GIB);
    await expectSmallRise(before);
  });

  it('has no descriptor or timer left after 1,000 cancelled downloads', async () => {
    async function cancel(isUnderWay) {
      const socket = connect(Number(new URL(origin).port), '127.0.0.1');
      await new Promise((resolve) => socket.write('GET /large.bin HTTP/1.1\r\nHost: a\r\n\r\n', resolve));
      if (isUnderWay) expect(String((await once(socket, 'data'))[0])).to.match(/^HTTP\/1.1 200/);
      socket.destroy();
    }
    const before = await usage();
    for (let round = 0; round < 50; round++) await Promise.all(Array.from({ length: 20 }, (_, n) => cancel(n % 2)));

    let after = await usage();
    for (
      let tries = 0;
      tries < 50 && (after.descriptors > before.descriptors || after.timers > before.timers);
      tries++
    ) {
      await sleep(100);
      after = await usage();
    }
    console.log(
      `      descriptors ${before.descriptors} -> ${after.descriptors}, timers ${before.timers} -> ${after.timers}`,
    );
    expect(after.descriptors).to.be.at.most(before.descriptors);
    expect(after.timers).to.be.at.most(before.timers);
    const { stdout, stderr } = await server.stop();
    expect(stdout + stderr).not.to.match(/error|warn/i);
  });
});
