import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { parse } from 'content-disposition';
import { injectable, ModuleManager } from 'mortise';
import { controller, HttpError, HttpServer, RequestContext, route } from 'mortise/rest';
import { sendFile, StaticModule } from 'mortise/static';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo } from '../routing/fixtures.js';

const NAMES = [
  'a b.txt',
  '100%.txt',
  '%41.txt',
  '#1?.txt',
  'a+b.txt',
  'a\\..\\b',
  'a..b',
  '日本語 🎉.txt',
  ':*;&=.txt',
];
const PAGE = { headers: { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' } };
const encode = (path) => path.split('/').map(encodeURIComponent).join('/');

describe('static files', () => {
  let home, root;

  before(() => {
    home = mkdtempSync(join(tmpdir(), '.mortise-static-'));
    root = join(home, 'public');
    const files = ['index.html', 'app.css', 'docs/index.html', 'private/a.txt', '.env', '.git/config', ...NAMES];
    for (const name of [...files, 'caf\u00e9/the\u0301.txt', '../public-not/secret.txt']) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), name);
    }
    writeFileSync(join(root, 'empty'), '');
    const links = {
      out: '../public-not',
      'out.txt': '../public-not/secret.txt',
      env: '.env',
      loop: 'loop',
      'in.txt': 'app.css',
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
  });
  after(() => rmSync(home, { recursive: true }));

  @injectable()
  class KeyGuard {
    canActivate(ctx) {
      return ctx.headers['x-key'] === 'open';
    }
  }

  @controller()
  class ApiController {
    @route('GET', 'api/posts/:id')
    post() {
      throw new HttpError(404, 'There is no such post.');
    }

    @route('GET', 'api/file')
    @route('POST', 'api/file')
    file(ctx: RequestContext) {
      return sendFile(ctx, ctx.queryParams.path, { root, download: ctx.queryParams.as });
    }
  }

  const folder = (options = {}, entry = {}) => ({ ...StaticModule.withParams({ root, ...options }), ...entry });
  const serve = (...imports) => start({ imports, controllers: [ApiController] });
  const rawGet = (server, path) => server.raw(`GET ${path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);

  it('serves any name, in either normal form', async () => {
    const { fetch } = await serve(folder());
    for (const name of NAMES) expect(await (await fetch(`/${encode(name)}`)).text()).to.equal(name);
    expect(await (await fetch('/a+b.txt')).text()).to.equal('a+b.txt');
    for (const form of ['NFC', 'NFD'])
      expect((await fetch(encode('/café/thé.txt'.normalize(form)))).status).to.equal(200);
    expect(await (await fetch('/empty')).text()).to.equal('');
    const linked = await fetch('/in.txt');
    expect([await linked.text(), linked.headers.get('content-type')]).to.eql(['app.css', 'text/plain; charset=utf-8']);
  });

  it('has no dotfiles, and nothing outside the folder', async () => {
    const server = await serve(folder());
    const hidden = [
      '.env',
      '%2eenv',
      '.git/config',
      'env',
      'out.txt',
      'out/secret.txt',
      'loop',
      'app.css%00',
      'app.css/',
    ];
    const outside = [
      '../public-not/secret.txt',
      '%2e%2e/public-not/secret.txt',
      'docs/..%2f..%2fpublic-not/secret.txt',
    ];
    for (const path of [...hidden, ...outside, 'x'.repeat(300), 'private/', '/docs']) {
      expect(await rawGet(server, `/${path}`), path).to.match(/^HTTP\/1.1 404/);
    }
    expect(server.logs.filter((line) => line.startsWith('error'))).to.eql([]);
  });

  it('heeds HEAD, conditions and ranges', async () => {
    const { fetch } = await serve(folder());
    const head = await fetch('/app.css', { method: 'HEAD' });
    expect([head.status, head.headers.get('content-length'), await head.text()]).to.eql([200, '7', '']);
    const ask = async (headers) => {
      const response = await fetch('/app.css', { headers });
      const text = await response.text();
      return [response.status, response.headers.get('content-range'), response.ok ? text : ''];
    };
    expect(await ask({ 'if-none-match': head.headers.get('etag') })).to.eql([304, null, '']);
    expect(await ask({ 'if-modified-since': head.headers.get('last-modified') })).to.eql([304, null, '']);
    expect(await ask({ 'if-match': '"other"' })).to.eql([412, null, '']);
    expect(await ask({ range: 'bytes=-3' })).to.eql([206, 'bytes 4-6/7', 'css']);
    expect(await ask({ range: 'bytes=-3', 'if-range': '"other"' })).to.eql([200, null, 'app.css']);
    expect(await ask({ range: 'bytes=7-' })).to.eql([416, 'bytes */7', '']);
  });

  it('redirects a folder to its slash, keeping the query, and then serves its index', async () => {
    const { fetch, origin } = await serve(
      folder({}, { path: ':tenant/site' }),
      folder({ index: false }, { path: 'bare' }),
    );
    for (const path of ['/a/site', '/a/site/docs', '/%5Cexample.com/site']) {
      const response = await fetch(`${path}?a=1`);
      expect(response.status).to.equal(301);
      expect(new URL(response.headers.get('location'), origin + path).href).to.equal(`${origin}${path}/?a=1`);
    }
    expect(await (await fetch('/a/site/docs/')).text()).to.equal('docs/index.html');
    expect((await fetch('/bare/docs/')).status).to.equal(404);
  });

  it('keeps guarded files from strangers and shared caches, and pages from going stale', async () => {
    const guarded = folder(
      { root: pathToFileURL(join(root, 'private')), maxAge: 60 },
      { path: 'private', guards: [KeyGuard] },
    );
    const { fetch } = await serve(folder({ maxAge: 60, immutable: true }), guarded);
    const caching = async (path) => (await fetch(path, { headers: { 'x-key': 'open' } })).headers.get('cache-control');
    expect(await caching('/private/a.txt')).to.equal('private, max-age=60');
    expect(await caching('/app.css')).to.equal('public, max-age=60, immutable');
    expect(await caching('/')).to.equal('public, no-cache');
    expect((await fetch('/private/a.txt')).status).to.be.oneOf([401, 403]);
    for (const path of ['/private%2Fa.txt', '//private/a.txt']) expect((await fetch(path)).status).to.equal(404);
  });

  it('keeps a segment for the API only under a prefix that the route can have', async () => {
    const spa = (path) => folder({ fallback: 'index.html' }, { path });
    const controllers = [echo('GET', ':site.eu/api/posts')];
    const { fetch } = await start({ imports: [spa('shop.eu'), spa('shop.us')], controllers });
    expect((await fetch('/shop.eu/api/nothing', PAGE)).status).to.equal(404);
    expect(await (await fetch('/shop.us/api/nothing', PAGE)).text()).to.equal('index.html');
  });

  it("falls back for a navigation, but hides no API's or asset's 404", async () => {
    const { fetch } = await serve(folder({ fallback: 'index.html', maxAge: 60 }));
    for (const path of ['/orders/7', '/users/jane@example.com', '/private']) {
      const page = await fetch(path, PAGE);
      expect([await page.text(), page.headers.get('cache-control')]).to.eql(['index.html', 'public, no-cache']);
      expect(page.headers.get('vary')).to.match(/accept/i);
    }
    for (const path of ['/api/posts/7', '/api/nothing', '/api', '/gone.js', '/.env']) {
      expect((await fetch(path, PAGE)).status, path).to.equal(404);
    }
    const scripted = { headers: { ...PAGE.headers, 'sec-fetch-dest': 'empty' } };
    for (const init of [{}, scripted, { headers: { accept: 'text/html;q=0' } }, { ...PAGE, method: 'POST' }]) {
      expect((await fetch('/orders/7', init)).status).to.equal(404);
    }
  });

  it('follows live changes, and needs no socket', async () => {
    const { app } = await serve();
    const status = async () => (await app.get(HttpServer).fetch(new Request('http://localhost/new/empty'))).status;
    await app.get(ModuleManager).add(folder({}, { path: 'new', id: 'files' }));
    expect(await status()).to.equal(200);
    await app.get(ModuleManager).remove('files');
    expect(await status()).to.equal(404);
  });

  it('stops start-up for missing files or a wrong option', async () => {
    for (const options of [{ root: join(root, 'gone') }, { root: join(root, 'empty') }, { fallback: 'gone.html' }]) {
      await rejectsWith(serve(folder(options)), 'MISSING_STATIC_FILES', 'StaticModule in AppModule', root);
    }
    for (const options of [{ root: '' }, { maxAge: '1d' }, { immutable: true }, { index: '../a' }, { path: 'a' }]) {
      await rejectsWith(serve(folder(options)), 'INVALID_STATIC_OPTION', Object.keys(options)[0]);
    }
    await rejectsWith(serve(StaticModule), 'INVALID_STATIC_OPTION', 'withParams');
  });

  it("sends a handler's file, or a download under any name, from within its root only", async () => {
    const { fetch } = await serve();
    const file = (query, init?) => fetch(`/api/file?${new URLSearchParams(query)}`, init);
    for (const as of ['Rechnung März.txt', '報告 "1" 🎉.txt', '100%25.txt']) {
      const { headers } = await file({ path: '100%.txt', as });
      expect(parse(headers.get('content-disposition'))).to.deep.nested.include({
        type: 'attachment',
        'parameters.filename': as,
      });
      expect(headers.get('cache-control')).to.equal('private, no-cache');
    }
    const ranged = { headers: { range: 'bytes=0-2' } };
    const part = await file({ path: 'app.css' }, ranged);
    expect([await part.text(), part.headers.get('content-disposition')]).to.eql(['app', null]);
    expect(await (await file({ path: 'app.css' }, { ...ranged, method: 'POST' })).text()).to.equal('app.css');
    for (const path of [
      '../public-not/secret.txt',
      join(home, 'public-not/secret.txt'),
      'out.txt',
      '.env',
      'docs',
      '',
    ]) {
      expect((await file({ path })).status, path).to.equal(404);
    }
  });
});
