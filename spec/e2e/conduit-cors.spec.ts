import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect } from 'chai';
import { useBrowser } from '../support/browser.js';
import { type Conduit, startConduit } from '../support/conduit.js';

describe('Conduit, called from a page of another origin', () => {
  const visit = useBrowser();
  const sites: Server[] = [];
  let allowed: string, stranger: string, conduit: Conduit, token: string;

  async function startSite() {
    const site = createServer((_, res) => res.setHeader('content-type', 'text/html').end('<title>Site</title>'));
    sites.push(site);
    await once(site.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(site.address() as AddressInfo).port}`;
  }

  function request(method: string, withToken?: string, body?: object) {
    const headers = {
      ...(withToken && { authorization: `Token ${withToken}` }),
      ...(body && { 'content-type': 'application/json' }),
    };
    return { method, headers, body: body && JSON.stringify(body) };
  }

  async function open(site: string) {
    const { page, errors } = await visit(site);
    // While Playwright intercepts requests, it answers preflights itself.
    await page.context().unrouteAll();
    const call = (path: string, init: ReturnType<typeof request>) =>
      page.evaluate(
        ({ url, init }) =>
          fetch(url, init).then(
            async (response) => ({ status: response.status, body: await response.json() }),
            (error) => ({ blocked: error.name }),
          ),
        { url: `${conduit.origin}/api${path}`, init },
      );
    return { call, errors };
  }

  before(async () => {
    [allowed, stranger] = await Promise.all([startSite(), startSite()]);
    conduit = await startConduit({ CORS_ORIGINS: allowed });
    const user = { username: 'reader', email: 'reader@example.com', password: 'a long password' };
    const response = await fetch(`${conduit.origin}/api/users`, request('POST', undefined, { user }));
    token = (await response.json()).user.token;
  });

  after(async () => {
    for (const site of sites) site.close().closeAllConnections();
    await conduit?.stop();
  });

  it('lets an allowed page read and write with a token', async () => {
    const { call } = await open(allowed);
    const written = await call('/user', request('PUT', token, { user: { bio: 'From a page' } }));
    expect(written).to.include({ status: 200 });
    expect(await call('/user', request('GET', token))).to.nested.include({ 'body.user.bio': 'From a page' });
  });

  it('lets an allowed page read errors', async () => {
    const { call } = await open(allowed);
    expect(await call('/user', request('GET', 'wrong'))).to.include({ status: 401 });
    expect(await call('/nothing', request('GET', token))).to.include({ status: 404 });
  });

  it('lets any other page neither read nor write, even with the token', async () => {
    const { call, errors } = await open(stranger);
    const blocked = { blocked: 'TypeError' };
    expect(await call('/tags', request('GET'))).to.eql(blocked);
    expect(await call('/user', request('PUT', token, { user: { bio: 'From a stranger' } }))).to.eql(blocked);
    expect(await call('/user', request('GET', token))).to.eql(blocked);
    expect(errors.join()).to.include('CORS policy').and.include('preflight');

    const { user } = await (await fetch(`${conduit.origin}/api/user`, request('GET', token))).json();
    expect(user.bio).to.not.equal('From a stranger');
  });
});
