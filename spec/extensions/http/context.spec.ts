import { expect } from 'chai';
import fc from 'fast-check';
import type { HttpOptions, RequestContext } from 'mortise/http';
import { dial, head, last, never, serve, until } from './support.js';

describe('RequestContext', () => {
  it('describes the request', async () => {
    const { fetch } = await serve({
      'POST /a/:id': async (ctx) => {
        const { method, path, pathParams, queryParams, cookies, ip, protocol } = ctx;
        const bodies = [String(await ctx.rawBody()), String(await ctx.rawBody())];
        return { method, path, pathParams, queryParams, cookies, ip, protocol, bodies, route: ctx.route?.path };
      },
    });
    const init = { method: 'POST', body: 'hi', headers: { cookie: 'a=%C3%A9; b=2' } };
    expect(await (await fetch('/a/%2541?k=1&k=2&t=a+b%2B&p=5%&e', init)).json()).to.eql({
      method: 'POST',
      path: '/a/%41',
      pathParams: { id: '%41' },
      queryParams: { k: ['1', '2'], t: 'a b+', p: '5%', e: '' },
      cookies: { a: 'é', b: '2' },
      ip: '127.0.0.1',
      protocol: 'http',
      bodies: ['hi', 'hi'],
      route: '/a/:id',
    });
  });

  it('takes __proto__ and constructor as ordinary keys of the query and the cookies', async () => {
    const { fetch } = await serve({ '/': (ctx) => [ctx.queryParams, ctx.cookies, 'valueOf' in ctx.queryParams] });
    const got = await fetch('/?__proto__=a&__proto__=b&constructor=c', {
      headers: { cookie: '__proto__=d; constructor=e' },
    });
    expect(await got.text()).to.equal(
      '[{"__proto__":["a","b"],"constructor":"c"},{"__proto__":"d","constructor":"e"},false]',
    );
  });

  it('takes raw UTF-8 in a cookie, and refuses a query that is not UTF-8', async () => {
    const { raw } = await serve({ '/': (ctx) => [ctx.queryParams.q, ctx.cookies.c] });
    expect(await raw(last('GET /?q=%C3%A9', 'cookie: c=ж'))).to.include('["é","ж"]');
    expect(await raw(last('GET /?q=%FF'))).to.match(/^HTTP\/1.1 400.*UTF-8/s);
  });

  it('aborts the signal when the client leaves early, and not after a whole answer', async () => {
    const signals: AbortSignal[] = [];
    const { raw, port } = await serve({
      '/whole': ({ signal }) => signals.push(signal),
      '/left': ({ signal }) => new Promise((resolve) => (signals.push(signal), (signal.onabort = resolve))),
    });
    await raw(last('GET /whole'));
    const { socket } = dial(port, head('GET /left'));
    await until(() => signals[1]);
    socket.destroy();
    await until(() => signals[1]!.aborted);
    expect(signals[0]!.aborted).to.equal(false);
  });

  it('says BODY_ALREADY_READ when the bytes are asked for after the stream', async () => {
    const { fetch, logs } = await serve({ 'POST /': (ctx) => (ctx.bodyStream().resume(), ctx.rawBody()) });
    expect((await fetch('/', { method: 'POST', body: 'a' })).status).to.equal(500);
    expect(logs.join()).to.include('BODY_ALREADY_READ');
  });

  const proxies: [HttpOptions['trustProxy'], string][] = [
    [undefined, 'http 127.0.0.1'],
    [1, 'https 10.0.0.2'],
    [2, 'https 203.0.113.7'],
    [['127.0.0.1', '10.0.0.0/8'], 'https 203.0.113.7'],
    [['10.0.0.0/8'], 'http 127.0.0.1'],
  ];
  for (const [trustProxy, expected] of proxies) {
    it(`believes forwarded headers as far as a trustProxy of ${JSON.stringify(trustProxy)}`, async () => {
      const { fetch } = await serve({ '/': (ctx) => `${ctx.protocol} ${ctx.ip}` }, { http: { trustProxy } });
      const headers = { 'x-forwarded-for': '192.0.2.1, 203.0.113.7:80, 10.0.0.2', 'x-forwarded-proto': 'https' };
      expect(await (await fetch('/', { headers })).text()).to.equal(expected);
    });
  }

  it('never answers random bytes in a path, query or cookie with a 500 or a hang', async () => {
    const echo = (ctx: RequestContext) => {
      const text = JSON.stringify([ctx.path, ctx.pathParams, ctx.queryParams, ctx.cookies]);
      ctx.res.setHeader('x-echo', text).setCookie('echo', text).redirect(302, text);
    };
    const { raw, logs } = await serve({ '/': echo, '/:any': echo });
    const byte = (min: number) => fc.integer({ min, max: 255 }).map((code) => String.fromCharCode(code));
    const piece = fc.constantFrom('%', '%00', '%C3', '%C3%A9', '%ED%A0%80', '&', '=', ';', '"', '#', '__proto__');
    const text = fc.oneof(fc.string({ unit: byte(0) }), fc.string({ unit: fc.oneof(byte(33), piece) }));
    const statuses = new Set<string>();
    await fc.assert(
      fc.asyncProperty(text, fc.nat(2), async (bytes, place) => {
        const requests = [`GET /${bytes}`, `GET /?${bytes}`, 'GET /'];
        const request = head(requests[place]!, 'connection: close', `cookie: ${place === 2 ? bytes : ''}`);
        const status = (await raw(Buffer.from(request, 'latin1'))).slice(9, 12);
        statuses.add(status);
        expect(status).to.be.oneOf(['302', '400', '404']);
      }),
      { seed: 9110, numRuns: 300 },
    );
    expect([...statuses]).to.include.members(['302', '400']);
    expect(logs).to.eql([]);
  });
});

describe('limits', () => {
  it('takes 1,000 query keys and refuses one more', async () => {
    const { fetch } = await serve({ '/': (ctx) => ctx.queryParams.k.length });
    expect(await (await fetch(`/?${'k&'.repeat(1000)}`)).json()).to.equal(1000);
    expect(await (await fetch(`/?${'k&'.repeat(1001)}`)).json()).to.include({ status: 400, limit: 'queryKeys' });
  });

  it('refuses headers past headerBytes, and serves the next request', async () => {
    const { raw } = await serve({ '/': () => 'ok' }, { http: { limits: { headerBytes: 1024 } } });
    expect(await raw(last('GET /', `x-big: ${'a'.repeat(2000)}`))).to.match(/^HTTP\/1.1 431.*headerBytes/s);
    expect(await raw(last('GET /'))).to.match(/ok$/);
  });

  it('answers 408 to headers or a body that stall', async () => {
    const { raw } = await serve({ 'POST /': (ctx) => ctx.rawBody() }, { http: { limits: { requestTimeoutMs: 40 } } });
    const answers = await Promise.all([raw('POST / HTTP/1.1\r\n'), raw(`${head('POST /', 'content-length: 9')}a`)]);
    for (const text of answers) expect(text).to.match(/^HTTP\/1.1 408.*requestTimeoutMs/s);
  });

  it('answers 503 for a handler that stalls, and aborts its signal', async () => {
    let signal: AbortSignal | undefined;
    const { fetch, logs } = await serve(
      { '/': (ctx) => ((signal = ctx.signal), never()) },
      { http: { limits: { handlerTimeoutMs: 20 } }, app: { drainTimeoutMs: 10 } },
    );
    expect(await (await fetch('/')).json()).to.include({ status: 503, limit: 'handlerTimeoutMs' });
    expect(signal?.aborted).to.equal(true);
    expect(logs).to.have.length(1);
  });
});
