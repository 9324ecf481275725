import { expect } from 'chai';
import { ConsoleLogger } from 'mortise/logger';
import sinon from 'sinon';
import { AppModule } from '../../examples/cms/app.module.js';
import { html } from '../../examples/cms/site/html.js';
import { listen } from '../support/http.js';

const PASSWORD = 'dübel: & tenon';
const signIn = (password: string) => ({
  authorization: `Basic ${Buffer.from(`admin:${password}`).toString('base64')}`,
});

describe('the cms example', () => {
  const sandbox = sinon.createSandbox();
  let server: Awaited<ReturnType<typeof listen>>;
  let log: sinon.SinonStub;

  const get = (path: string, headers = signIn(PASSWORD)) => server.fetch(path, { headers });
  const read = async (path: string) => (await get(path)).text();
  const post = (path: string, headers = {}) =>
    server.fetch(`/admin/${path}`, { method: 'POST', headers: { ...signIn(PASSWORD), ...headers } });

  beforeEach(async () => {
    log = sandbox.stub(ConsoleLogger.prototype, 'log');
    sandbox.stub(process, 'env').value({ ...process.env, ADMIN_PASSWORD: PASSWORD });
    server = await listen(AppModule);
  });

  afterEach(() => sandbox.restore());

  it('adds and removes pages, and keeps counting visits', async () => {
    expect(await read('/')).to.include('visit 1.');
    expect((await post('plugins/pages/on')).status).to.equal(303);
    expect(await read('/pages/about')).to.include('About us');
    await post('plugins/pages/off');

    expect((await get('/pages/about')).status).to.equal(404);
    expect(await read('/')).to.include('visit 2.');
  });

  it('upgrades pages in their place, and rolls that back', async () => {
    expect((await post('plugins/pages/upgrade')).status).to.equal(409);
    await post('plugins/pages/on');
    expect(await read('/admin')).to.include('Upgrade Pages');
    expect((await post('plugins/pages/upgrade')).status).to.equal(303);
    expect(await read('/pages/about')).to.include('Three benches');
    expect(await read('/admin'))
      .to.include('Switch off Pages')
      .and.not.include('Upgrade Pages');

    await post('rollback');
    expect(await read('/pages/about')).to.include('Two benches');
    expect((await get('/pages/courses')).status).to.equal(404);
    expect((await post('plugins/sale/upgrade')).status).to.equal(404);
  });

  it('times routes, later ones too, behind the password and only while monitoring is on', async () => {
    await post('plugins/monitoring/on');
    await read('/');
    await post('plugins/pages/on');
    await read('/');
    await read('/pages/hours');

    expect(await read('/admin/timings'))
      .to.match(/GET \/<\/td>\s*<td>2</)
      .and.include('GET /pages/hours');
    expect((await server.fetch('/admin/timings')).status).to.equal(401);
    await post('plugins/monitoring/off');
    expect((await get('/admin/timings')).status).to.equal(404);
  });

  it('says, as text, why a plug-in failed to load, and changes nothing', async () => {
    const response = await post('plugins/newsletter/on');

    expect(response.status).to.equal(409);
    expect(await response.text())
      .to.include('&#60;news@example.com&#62;')
      .and.include('can be undone: 0');
  });

  it('rolls back a plug-in that answers wrongly', async () => {
    await post('plugins/sale/on');
    expect(await read('/')).to.include('-€720.00');
    await post('rollback');
    expect(await read('/'))
      .to.include('>€80.00')
      .and.include('visit 2.');
  });

  it('refuses a repeated switch, a rollback with no history, and whatever is not in its list', async () => {
    expect(await (await post('rollback')).text()).to.include('There is no change to roll back.');
    await post('plugins/pages/on');
    expect((await post('plugins/pages/on')).status).to.equal(409);
    expect((await post('plugins/admin/off')).status).to.equal(404);
  });

  it('needs the password, and does not print one that it was given', async () => {
    expect((await server.fetch('/admin')).status).to.equal(401);
    expect((await post('plugins/pages/on', signIn('wrong'))).status).to.equal(401);
    expect(log.args.join()).not.to.include(PASSWORD);
  });

  it('makes and prints a password when it has none, and keeps it across a change', async () => {
    process.env.ADMIN_PASSWORD = '';
    server = await listen(AppModule);
    const [, made] = /with the password (\w{32})/.exec(log.args.join());

    expect((await post('plugins/monitoring/on', signIn(made))).status).to.equal(303);
    expect((await get('/admin', signIn(made))).status).to.equal(200);
    expect((await get('/admin', signIn(''))).status).to.equal(401);
  });

  it('refuses forms from other origins, even with the password', async () => {
    for (const headers of [
      { 'sec-fetch-site': 'cross-site' },
      { 'sec-fetch-site': 'same-site' },
      { origin: 'https://example.com' },
      { origin: 'null' },
    ]) {
      expect((await post('plugins/pages/on', headers)).status, JSON.stringify(headers)).to.equal(403);
    }
    expect((await get('/pages/about')).status).to.equal(404);
    expect((await post('plugins/pages/on', { origin: server.origin })).status).to.equal(303);
  });

  it('escapes values in a template, but not nested templates', () => {
    expect(html`${[`<&"'`, html`<br />`]}`.markup).to.equal('&#60;&#38;&#34;&#39;<br />');
  });
});
