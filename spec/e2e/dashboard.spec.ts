import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect } from 'chai';
import { ConsoleLogger } from 'mortise/logger';
import sinon from 'sinon';
import { AppModule } from '../../examples/dashboard/app.module.js';
import { Sampler } from '../../examples/dashboard/figures/sampler.js';
import { useBrowser } from '../support/browser.js';
import { listen } from '../support/http.js';

/** Stands between the browser and the server, so that a test can cut the line as a network would. */
async function relayTo(port: number) {
  const sockets = new Set<Socket>();
  const relay = { origin: '', sent: '', isDown: false, cut: () => sockets.forEach((socket) => socket.destroy()) };
  const server = createServer((client) => {
    if (relay.isDown) return client.destroy();
    const upstream = connect(port, '127.0.0.1');
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
    client.on('data', (chunk) => (relay.sent += chunk));
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return Object.assign(relay, { close: () => (relay.cut(), server.close()) });
}

describe('the dashboard example, in Chromium', () => {
  const visit = useBrowser();
  const sandbox = sinon.createSandbox();
  const password = randomUUID();
  let relay: Awaited<ReturnType<typeof relayTo>>;
  afterEach(() => (sandbox.restore(), relay?.close()));

  it('signs in, shows events, resumes after a cut with none lost or repeated, and signs out', async () => {
    sandbox.stub(process, 'env').value({ ...process.env, DASHBOARD_PASSWORD: password });
    sandbox.stub(ConsoleLogger.prototype, 'log');
    const server = await listen(AppModule);
    const sampler = server.app.get(Sampler);
    const taken = sandbox.spy(sampler, 'sample');
    relay = await relayTo(server.port);

    const { page, errors, foreignRequests } = await visit(relay.origin);
    const signIn = async (attempt: string) => {
      await page.getByLabel('Password').fill(attempt);
      await page.getByRole('button', { name: 'Sign in' }).click();
    };
    const state = (name: string) => page.locator(`#state[data-state="${name}"]`).waitFor();
    const shown = async () =>
      (await page.locator('tbody tr').evaluateAll((rows) => rows.map((row) => Number(row.dataset.at)))).reverse();

    await signIn('wrong');
    await page.getByRole('alert').waitFor();
    await signIn(password);
    await state('Live');
    await page.locator('tbody tr').nth(1).waitFor();
    expect(Number(await page.locator('[data-figure="memoryMb"] .value').textContent())).to.be.above(10);
    expect(errors).to.be.empty;

    // From here on the test takes the samples, so that it knows which are missed.
    sampler.onDispose();
    await page.locator(`tr[data-at="${taken.lastCall.returnValue.at}"]`).waitFor();
    const before = await shown();
    relay.isDown = true;
    relay.cut();
    await state('Reconnecting');
    const missed = [sampler.sample().at, sampler.sample().at];
    relay.isDown = false;
    await state('Live');
    const fresh = sampler.sample().at;
    await page.locator(`tr[data-at="${fresh}"]`).waitFor();
    expect(relay.sent.toLowerCase()).to.include(`last-event-id: ${before.at(-1)}`);
    expect(await shown()).to.deep.equal([...before, ...missed, fresh].slice(-8));

    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.waitForURL('**/login/');
    await page.goto(`${relay.origin}/dashboard/`);
    expect(page.url()).to.equal(`${relay.origin}/login/`);
    expect(foreignRequests).to.be.empty;
  });
});
