import { expect } from 'chai';
import compression from 'compression';
import { rateLimit } from 'express-rate-limit';
import session from 'express-session';
import helmet from 'helmet';
import { inject, injectable, InjectionToken } from 'mortise';
import { CorsModule } from 'mortise/cors';
import { fromRequest } from 'mortise/middleware';
import { controller, HttpModule, RequestContext, route } from 'mortise/rest';
import { sse, SseModule } from 'mortise/sse';
import { start } from '../../support/http.js';
import { serve, stack } from './support.js';

describe('real middleware', () => {
  it('helmet covers unmatched requests too', async () => {
    const { status, headers } = await (await serve([helmet()])).fetch('/nothing');
    expect([status, headers.get('x-frame-options')]).to.eql([404, 'SAMEORIGIN']);
  });

  it('compression compresses, and events still arrive one by one', async () => {
    let release;
    async function* events() {
      for (const n of [1, 2]) {
        const read = new Promise((resolve) => (release = resolve));
        yield `data: ${n}\n\n`;
        await read;
      }
    }
    const { fetch } = await serve([compression()], (ctx) =>
      ctx.queryParams.live ? ctx.res.setHeader('content-type', 'text/event-stream').send(events()) : 'x'.repeat(5000),
    );
    const whole = await fetch('/it');
    expect([whole.headers.get('content-encoding'), await whole.text()]).to.eql(['gzip', 'x'.repeat(5000)]);
    const live = await fetch('/it?live=1');
    const chunks: string[] = [];
    for await (const chunk of live.body!) release(chunks.push(Buffer.from(chunk).toString()));
    expect([live.headers.get('content-encoding'), ...chunks]).to.eql(['gzip', 'data: 1\n\n', 'data: 2\n\n']);
  });

  it('compression does not hold back the events of mortise/sse', async () => {
    let release;
    @controller()
    class Feed {
      @sse()
      @route('GET', 'feed')
      async *feed() {
        for (const data of ['one', 'two']) {
          const read = new Promise((resolve) => (release = resolve));
          yield { data };
          await read;
        }
      }
    }
    const { fetch } = await start(
      { middleware: [compression()], imports: [SseModule], controllers: [Feed] },
      { stack },
    );
    const seen: string[] = [];
    for await (const chunk of (await fetch('/feed')).body!) {
      const data = /data: ?(\w+)/.exec(Buffer.from(chunk).toString())?.[1];
      if (data) release(seen.push(data));
    }
    expect(seen).to.eql(['one', 'two']);
  });

  it('express-session keeps a session that guards and handlers inject', async () => {
    const SESSION = new InjectionToken('SESSION');
    @injectable()
    class SignedIn {
      constructor(@inject(SESSION) private state) {}
      canActivate = () => this.state.user !== undefined;
    }
    @controller()
    class Account {
      @route('POST', 'login')
      login(@inject(SESSION) state, @inject(RequestContext) ctx) {
        state.user = 'ada';
        ctx.res.setCookie('theme', 'dark');
      }
      @route('GET', 'me', [SignedIn])
      me(@inject(SESSION) state) {
        return state.user;
      }
    }
    const middleware = [session({ secret: 'test', resave: false, saveUninitialized: false })];
    const providersPerReq = [{ token: SESSION, ...fromRequest('session') }];
    const { fetch } = await start({ middleware, providersPerReq, controllers: [Account] }, { stack });
    expect((await fetch('/me')).status).to.equal(401);
    const cookies = (await fetch('/login', { method: 'POST' })).headers.getSetCookie().map((c) => c.split(';')[0]);
    expect(cookies).to.have.length(2);
    expect(await (await fetch('/me', { headers: { cookie: cookies.join('; ') } })).text()).to.equal('ada');
  });

  it('express-rate-limit answers by itself, with CORS headers and its status in the log', async () => {
    const headers = { origin: 'https://a.example' };
    const imports = [CorsModule.withParams({ origins: [headers.origin] }), HttpModule.withParams({ accessLog: true })];
    const { app, fetch, logs } = await serve([rateLimit({ limit: 1 })], undefined, imports);
    expect(await (await fetch('/it', { headers })).text()).to.equal('ok');
    const refused = await fetch('/it', { headers });
    expect([refused.status, refused.headers.get('access-control-allow-origin')]).to.eql([429, headers.origin]);
    expect(await refused.text()).to.include('Too many requests');
    await app.close();
    expect(logs.at(-1)).to.include('429');
  });
});
