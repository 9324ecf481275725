import { once } from 'node:events';
import { createServer, request, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect } from 'chai';
import { inject } from 'mortise';
import { oasRoute, OpenapiModule } from 'mortise/openapi';
import { controller, RequestContext, route } from 'mortise/rest';
import type { Page } from 'playwright-core';
import { AppModule } from '../../examples/openapi/app.module.js';
import { useBrowser } from '../support/browser.js';
import { listen, start } from '../support/http.js';

const PREFIX = '/edge/v1';

describe('Swagger UI in Chromium', () => {
  const visit = useBrowser();
  let proxy: Server | undefined;
  afterEach(() => void proxy?.close().closeAllConnections());

  /** Serves `origin` under a prefix and nowhere else, and tells it nothing of that. */
  async function behindProxy(origin: string): Promise<string> {
    proxy = createServer((req, res) => {
      if (!req.url.startsWith(`${PREFIX}/`)) return void res.writeHead(404).end();
      const options = { method: req.method, headers: req.headers, path: req.url.slice(PREFIX.length) };
      const upstream = request(origin, options, (answer) =>
        answer.pipe(res.writeHead(answer.statusCode, answer.headers)),
      );
      req.pipe(upstream.on('error', () => res.destroy()));
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}${PREFIX}`;
  }

  async function tryOut(page: Page, method: string, path: string, body?: object) {
    const operation = page.locator(`.opblock-${method}`, { has: page.locator(`[data-path="${path}"]`) });
    await operation.locator('.opblock-summary-control').click();
    await operation.getByRole('button', { name: 'Try it out' }).click();
    if (body) await operation.locator('textarea').fill(JSON.stringify(body));
    await operation.getByRole('button', { name: 'Execute' }).click();
    const answer = operation.locator('.live-responses-table tbody');
    return {
      status: await answer.locator('.response-col_status').innerText(),
      body: await answer.locator('.highlight-code pre').innerText(),
      url: await operation.locator('.request-url pre').innerText(),
    };
  }

  for (const proxied of [false, true]) {
    for (const path of ['/openapi', '/openapi/']) {
      it(`authorizes and tries a route out at ${path}${proxied ? ', behind a prefixing proxy' : ''}`, async () => {
        const { origin } = await listen(AppModule);
        const base = proxied ? await behindProxy(origin) : origin;
        const { page, errors, foreignRequests } = await visit(base + path);

        await page.locator('.auth-wrapper .authorize').click();
        const dialog = page.locator('.modal-ux');
        await dialog.locator('[name="username"]').fill('demo');
        await dialog.locator('[name="password"]').fill('secret');
        await dialog.locator('button.authorize').click();
        await dialog.locator('.close-modal').click();

        const answer = await tryOut(page, 'post', '/books', { title: 'Middlemarch' });
        expect(answer).to.include({ status: '201', url: `${base}/books` });
        expect(JSON.parse(answer.body)).to.include({ id: 3, title: 'Middlemarch' });
        if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });
        expect({ errors, foreignRequests }).to.deep.equal({ errors: [], foreignRequests: [] });
      });
    }
  }

  it('signs in by OAuth through the redirect page, behind a proxy, and shows settings as text', async () => {
    const text = `</title></script>"'><img src=x> &amp; $& é`;
    @controller()
    class OAuthController {
      @route('GET', 'authorize')
      authorize(@inject(RequestContext) { queryParams, res }: RequestContext) {
        const answer = `access_token=granted&token_type=Bearer&state=${encodeURIComponent(queryParams.state)}`;
        res.redirect(302, `${queryParams.redirect_uri}#${answer}`);
      }

      @oasRoute('GET', 'token', { security: [{ oauth: [] }] })
      token(@inject(RequestContext) { headers }: RequestContext) {
        return headers.authorization;
      }
    }
    const oauth = { type: 'oauth2', flows: { implicit: { authorizationUrl: 'api/authorize', scopes: {} } } };
    const root = { info: { title: text, version: '1' }, components: { securitySchemes: { oauth } } };
    const { origin } = await start({
      path: 'api',
      imports: [OpenapiModule.withParams(root, 'docs', { appName: text, clientId: text })],
      controllers: [OAuthController],
    });
    const { page, errors, foreignRequests } = await visit(`${await behindProxy(origin)}/api/docs/openapi`);

    expect(await page.title()).to.equal(text);
    await page.locator('.auth-wrapper .authorize').click();
    const dialog = page.locator('.modal-ux');
    expect(await dialog.locator('[data-name="clientId"]').inputValue()).to.equal(text);
    expect(await dialog.innerText()).to.include(text);
    await dialog.locator('button.authorize').click();
    await dialog.getByText('Logout').waitFor();
    await dialog.locator('.close-modal').click();

    expect(await tryOut(page, 'get', '/api/token')).to.include({ status: '200', body: 'Bearer granted' });
    expect({ errors, foreignRequests }).to.deep.equal({ errors: [], foreignRequests: [] });
  });
});
