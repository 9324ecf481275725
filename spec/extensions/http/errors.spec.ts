import { expect } from 'chai';
import { type ExtensionContext, injectable } from 'mortise';
import { HTTP, HttpError, HttpErrorHandler, HttpModule, type RequestContext } from 'mortise/http';
import { Logger } from 'mortise/logger';
import { RoutingModule } from 'mortise/routing';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { listen, RecordingLogger, restRoot } from '../../support/http.js';
import { never, routes, serve, throwing } from './support.js';

const broken = { '/': throwing(new Error('secret cause')) };
const handledBy = (handleError) => [{ token: HttpErrorHandler, useValue: { handleError } }];

describe('errors in a request', () => {
  it('answers an HttpError with problem details, and does not log it', async () => {
    const error = new HttpError(429, 'Slow down.', { headers: { 'retry-after': '3' }, extensions: { left: 0 } });
    const { fetch, logs } = await serve({ '/': throwing(error) });
    const got = await fetch('/');
    expect([got.status, got.headers.get('retry-after'), logs]).to.eql([429, '3', []]);
    expect(got.headers.get('content-type')).to.include('application/problem+json');
    expect(await got.json()).to.eql({
      type: 'about:blank',
      title: 'Too Many Requests',
      status: 429,
      detail: 'Slow down.',
      left: 0,
    });
  });

  it('tells the client only the request id of any other error, and logs it with that id', async () => {
    const { fetch, logs } = await serve(broken);
    const { requestId, ...rest } = (await (await fetch('/')).json()) as { requestId: string };
    expect(rest).to.eql({ type: 'about:blank', title: 'Internal Server Error', status: 500 });
    expect(logs).to.have.length(1);
    expect(logs[0]).to.include(`requestId=${requestId}`).and.include('secret cause');
  });

  it('answers 500 for what JSON cannot hold, without the headers of the lost answer', async () => {
    const { fetch } = await serve({ '/': ({ res }) => res.setHeader('etag', '"1"').send({ big: 1n }) });
    const got = await fetch('/');
    expect([got.status, got.headers.get('etag')]).to.eql([500, null]);
  });

  it('lets HttpErrorHandler answer, for 404 too', async () => {
    const providersPerApp = handledBy((_error, ctx: RequestContext) => Promise.resolve(`own ${ctx.res.status}`));
    const { fetch } = await serve(broken, { providersPerApp });
    expect([await (await fetch('/')).text(), await (await fetch('/none')).text()]).to.eql(['own 500', 'own 404']);
  });

  it('answers, and logs both errors, when HttpErrorHandler throws', async () => {
    const { fetch, logs } = await serve(broken, { providersPerApp: handledBy(throwing(new Error('second'))) });
    expect((await fetch('/')).status).to.equal(500);
    expect(logs.join()).to.include('secret cause').and.include('second');
  });

  it('answers when HttpErrorHandler never does', async () => {
    const { fetch } = await serve(broken, {
      providersPerApp: handledBy(never),
      http: { limits: { handlerTimeoutMs: 20 } },
      app: { drainTimeoutMs: 10 },
    });
    expect((await fetch('/')).status).to.equal(503);
  });
});

describe("the server's log", () => {
  afterEach(() => sinon.restore());

  const throwingLogger = [{ token: Logger, useValue: { log: throwing(new Error('disk full')) } }];
  for (const [name, providersPerApp] of [
    ['no logger', []],
    ['a logger that throws', throwingLogger],
  ] as const) {
    it(`answers, and writes the error to stderr, with ${name}`, async () => {
      const root = restRoot({ providersPerApp: [...providersPerApp], extensions: [routes(broken)] }, [RoutingModule]);
      const { fetch } = await listen(root);
      const write = sinon.stub(process.stderr, 'write').returns(true);
      expect((await fetch('/')).status).to.equal(500);
      expect(write.args.map(([text]) => String(text)).join()).to.include('secret cause');
    });
  }

  it('uses a Logger that a later extension provides', async () => {
    const logger = new RecordingLogger();
    @injectable()
    class LateLogger {
      init(ctx: ExtensionContext) {
        ctx.root.addProvider('App', { token: Logger, useValue: logger });
      }
    }
    const extensions = [routes(broken), { extension: LateLogger, after: [HTTP] }];
    await (await listen(restRoot({ extensions, imports: [HttpModule.withParams({ accessLog: true })] }))).fetch('/');
    expect(logger.lines.join()).to.include('secret cause').and.include('info: GET / 500');
  });

  it('writes one access line a request, unmatched ones too, without the query', async () => {
    const { fetch, logs } = await serve({ '/': () => 'ok' }, { http: { accessLog: true } });
    await fetch('/?token=secret');
    await fetch('/a%0Ab');
    expect(logs).to.have.length(2);
    expect(logs[0]).to.match(/^info: GET \/ 200 [\d.]+ms ip=127.0.0.1 requestId=[\w-]+$/);
    expect(logs[1]).to.match(/^info: GET \/a%0Ab 404 /);
  });

  it("keeps a client's text from passing for an entry", async () => {
    const { fetch, logs } = await serve({ '/': (ctx) => Promise.reject(new Error(ctx.queryParams.q)) });
    await fetch('/?q=%0AINFO+forged%1B');
    expect(logs[0]).to.include('forged').and.not.include('\nINFO').and.not.include('\x1b');
  });

  it('refuses accessLog without a logger', async () => {
    const root = restRoot({ imports: [HttpModule.withParams({ accessLog: true })] }, [RoutingModule]);
    await rejectsWith(listen(root), 'MISSING_EXTENSION', 'LoggerModule');
  });
});
