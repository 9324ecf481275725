import { expect } from 'chai';
import { ConsoleLogger } from 'mortise/logger';
import type { Page } from 'playwright-core';
import sinon from 'sinon';
import { AppModule } from '../../examples/cms/app.module.js';
import { useBrowser } from '../support/browser.js';
import { listen } from '../support/http.js';

const httpCredentials = { username: 'admin', password: 'only for this test' };

describe("the cms example's admin page in Chromium", () => {
  const visit = useBrowser();
  const sandbox = sinon.createSandbox();
  let server: Awaited<ReturnType<typeof listen>>;

  beforeEach(async () => {
    sandbox.stub(ConsoleLogger.prototype, 'log');
    sandbox.stub(process, 'env').value({ ...process.env, ADMIN_PASSWORD: httpCredentials.password });
    server = await listen(AppModule);
  });

  afterEach(() => sandbox.restore());

  const openAdmin = () => visit(`${server.origin}/admin`, { httpCredentials });

  /** Clicks, and gives the text of the page that follows. */
  async function click(page: Page, role: 'button' | 'link', name: string): Promise<string> {
    await Promise.all([page.waitForEvent('load'), page.getByRole(role, { name, exact: true }).click()]);
    return page.locator('body').innerText();
  }

  it('switches plug-ins on and off', async () => {
    const { page, errors, foreignRequests } = await openAdmin();
    await click(page, 'button', 'Switch on Monitoring');
    await click(page, 'button', 'Switch on Pages');
    expect(await click(page, 'link', 'Pages')).to.include('About us');
    await click(page, 'link', 'Admin');
    expect(await click(page, 'link', 'Monitoring')).to.match(/GET \/pages\/about\s+1\s+[\d.]+ ms/);
    await click(page, 'link', 'Admin');
    await click(page, 'button', 'Switch off Pages');

    expect((await server.fetch('/pages/about')).status).to.equal(404);
    expect([errors, foreignRequests]).to.eql([[], []]);
  });

  it('upgrades a plug-in', async () => {
    const { page } = await openAdmin();
    await click(page, 'button', 'Switch on Pages');
    expect(await click(page, 'button', 'Upgrade Pages')).not.to.include('Upgrade');
    await click(page, 'link', 'Pages');

    expect(await click(page, 'link', 'take a course')).to.include('Cut your first joint');
  });

  it('shows the error of a plug-in that fails to load as text', async () => {
    const { page } = await openAdmin();
    await click(page, 'button', 'Switch on Newsletter');

    expect(await page.getByRole('alert').innerText()).to.include('<news@example.com>');
    expect(await page.getByRole('button', { name: 'Roll back' }).isDisabled()).to.equal(true);
  });

  it('rolls back a wrong price, and keeps counting visits', async () => {
    const { page } = await openAdmin();
    await click(page, 'button', 'Switch on Sale');
    expect(await click(page, 'link', 'The Joinery'))
      .to.include('costs -€720.00')
      .and.include('visit 1.');
    await click(page, 'link', 'Admin');
    await click(page, 'button', 'Roll back');

    expect(await click(page, 'link', 'The Joinery'))
      .to.include('costs €80.00')
      .and.include('visit 2.');
  });

  it('refuses a form on a page of another origin', async () => {
    const { page } = await openAdmin();
    const form = `<form method="post" action="${server.origin}/admin/plugins/pages/on"><button>Send</button></form>`;
    await page.goto(`data:text/html,${encodeURIComponent(form)}`);

    expect(await click(page, 'button', 'Send')).to.include('sent from another site');
    expect((await server.fetch('/pages/about')).status).to.equal(404);
  });
});
