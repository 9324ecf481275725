import { randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { ConsoleLogger } from 'mortise/logger';
import sinon from 'sinon';
import { AppModule } from '../../examples/dashboard/app.module.js';
import { Sampler } from '../../examples/dashboard/figures/sampler.js';
import { listen } from '../support/http.js';

describe('the dashboard example', () => {
  const sandbox = sinon.createSandbox();
  const password = `${randomUUID()} ü&`;
  let server: Awaited<ReturnType<typeof listen>>;

  const signIn = (attempt: string) =>
    server.fetch('/sign-in', { method: 'POST', body: new URLSearchParams({ password: attempt }) });
  const cookieOf = (response: Response) => response.headers.get('set-cookie').split(';')[0];

  beforeEach(async () => {
    sandbox.stub(process, 'env').value({ ...process.env, DASHBOARD_PASSWORD: password });
    sandbox.stub(ConsoleLogger.prototype, 'log');
    server = await listen(AppModule);
  });
  afterEach(() => server.app.close().finally(() => sandbox.restore()));

  it('shows the page and the figures only to those who gave the password', async () => {
    for (const path of ['/dashboard/', '/dashboard/dashboard.js', '/figures']) {
      expect((await server.fetch(path)).status, path).to.equal(401);
    }
    const refused = await signIn('wrong');
    expect(refused.headers.get('location')).to.equal('/login/#wrong');
    expect(refused.headers.has('set-cookie')).to.be.false;

    const page = await server.fetch('/dashboard/', { headers: { cookie: cookieOf(await signIn(password)) } });
    expect(await page.text()).to.include('Latest samples');
    expect(page.headers.get('content-security-policy')).to.include("script-src 'self'");
  });

  it('resumes after the last id, and ends the stream on signing out', async () => {
    const cookie = cookieOf(await signIn(password));
    const sampler = server.app.get(Sampler);
    const [seen, missed] = [sampler.sample(), sampler.sample()];
    const stream = await server.fetch('/figures', { headers: { cookie, 'last-event-id': String(seen.at) } });
    await server.fetch('/sign-out', { method: 'POST', headers: { cookie } });
    const late = sampler.sample();
    const text = await stream.text();
    expect(text).to.include(JSON.stringify(missed));
    for (const sample of [seen, late]) expect(text).not.to.include(JSON.stringify(sample));
  });
});
