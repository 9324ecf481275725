import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { request } from 'node:http';
import { expect } from 'chai';
import compression from 'compression';
import express from 'express';
import helmet from 'helmet';
import { Application, featureModule } from 'mortise';
import { use } from 'mortise/middleware';
import { controller, HttpModule, HttpServer, RestModule, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { restRoot } from '../../support/http.js';
import { answering, postJson, serve, stack } from './support.js';

describe('middleware', () => {
  it('runs from the root down to the route, before guards, and keeps its async context', async () => {
    const storage = new AsyncLocalStorage<string[]>();
    const mark = (name) => (_req, _res, next) => storage.run([...(storage.getStore() ?? []), name], next);
    class Guard {
      canActivate = () => storage.getStore()!.push('guard') > 0;
    }
    @use(mark('controller'))
    @controller()
    class Inner {
      @use(mark('route'))
      @route('GET', '', [Guard])
      get() {
        return storage.getStore();
      }
    }
    @featureModule({ middleware: [mark('module')], controllers: [Inner] })
    class InnerModule {}
    const imports = [{ module: InnerModule, path: 'in', middleware: [mark('import')] }];
    const { fetch } = await serve([mark('root')], () => storage.getStore(), imports);
    expect(await (await fetch('/in')).json()).to.eql(['root', 'import', 'module', 'controller', 'route', 'guard']);
    expect(await (await fetch('/it')).json()).to.eql(['root']);
  });

  it('gives errors, throws and rejections to the error handler', async () => {
    const failures = {
      next: (next) => next(new Error('secret')),
      throw: () => expect.fail('secret'),
      reject: () => Promise.reject(undefined),
      route: (next) => next('route'),
    };
    const { fetch, logs } = await serve([(req, _res, next) => failures[req.query.how](next)]);
    for (const [how, status] of Object.entries({ next: 500, throw: 500, reject: 500, route: 404 })) {
      const response = await fetch(`/it?how=${how}`);
      expect(response.status).to.equal(status);
      expect(await response.text())
        .to.include('about:blank')
        .and.not.include('secret');
    }
    expect(logs).to.have.length(3);
  });

  it("takes a parser's body and its 4xx, and parses what it leaves", async () => {
    const { fetch } = await serve([express.json({ limit: 20 })], (ctx) => ({ got: ctx.body }));
    expect(await (await fetch('/it', postJson)).json()).to.eql({ got: { a: 1 } });
    expect(await (await fetch('/it', { method: 'POST', body: 'text' })).json()).to.eql({ got: 'text' });
    const refusal = await (await fetch('/it', { ...postJson, body: `"${'x'.repeat(30)}"` })).json();
    expect(refusal).to.include({ status: 413, detail: 'request entity too large' });
  });

  it('asks a waiting client for its body when middleware reads', async () => {
    const { origin } = await serve([express.json()], (ctx) => ctx.body);
    const sent = request(`${origin}/it`, { method: 'POST', headers: { ...postJson.headers, expect: '100-continue' } });
    const [response] = await once(
      sent.on('continue', () => sent.end('[1]')),
      'response',
    );
    expect(String(await response.toArray())).to.equal('[1]');
  });

  it('fails, and does not hang, on a body that middleware threw away', async () => {
    const { fetch, logs } = await serve([(req, _res, next) => req.on('end', next).resume()]);
    expect((await fetch('/it', postJson)).status).to.equal(500);
    expect(logs).to.have.length(1);
  });

  it('merges cookies and Vary', async () => {
    const set = (_req, res, next) => (res.append('set-cookie', 'a=1').vary('Accept'), next());
    const { fetch } = await serve([set], (ctx) => ctx.res.setCookie('b', '2').vary('accept').vary('Cookie').send('ok'));
    const { headers } = await fetch('/it');
    expect(headers.getSetCookie()).to.eql(['a=1', 'b=2; Path=/']);
    expect(headers.get('vary')).to.equal('accept, Cookie');
  });

  it('ends a request whose client leaves, and lets the middleware finish harmlessly', async () => {
    let arrive;
    let handled = false;
    const arrived = new Promise<{ res; next }>((resolve) => (arrive = resolve));
    const { app, fetch, logs } = await serve([(_req, res, next) => arrive({ res, next })], () => (handled = true));
    const client = new AbortController();
    fetch('/it', { signal: client.signal }).catch(() => {});
    const { res, next } = await arrived;
    client.abort();
    await app.close();
    res.setHeader('x-late', '1');
    next();
    expect([handled, logs]).to.eql([false, []]);
  });

  it('answers 503 for middleware that never goes on', async () => {
    const imports = [HttpModule.withParams({ limits: { handlerTimeoutMs: 16 } })];
    const { fetch } = await serve([compression(), () => {}], undefined, imports);
    expect(await (await fetch('/it')).json()).to.include({ status: 503, limit: 'handlerTimeoutMs' });
  });

  it('cuts an answer that middleware began and then failed', async () => {
    const { fetch, logs } = await serve([(_req, res, next) => res.write('half', () => next(new Error('lost')))]);
    expect(await (await fetch('/it')).text().catch(() => 'cut')).to.equal('cut');
    expect(logs).to.have.length(1);
  });

  it('fails an in-process request in place of skipping its middleware', async () => {
    const { app, logs } = await serve([helmet()]);
    expect((await app.get(HttpServer).fetch(new Request('http://localhost/it'))).status).to.equal(500);
    expect(logs).to.have.length(1);
  });

  it('stops start-up on mistakes', async () => {
    const create = (metadata, modules = stack) => Application.create(restRoot(metadata, modules));
    await rejectsWith(create({ middleware: [helmet()] }, [RestModule]), 'UNKNOWN_MODULE_KEY', 'middleware');
    const Used = answering(() => 'ok');
    use(helmet())(Used);
    await rejectsWith(create({ controllers: [Used] }, [RestModule]), 'MISSING_EXTENSION', 'MiddlewareModule');
    for (const middleware of [helmet(), [undefined], [class {}], [(_error, _req, _res, next) => next()]]) {
      await rejectsWith(create({ middleware }), 'INVALID_MIDDLEWARE', 'AppModule');
    }
    const imports = [HttpModule.withParams({ transport: { name: 'other', listen: () => expect.fail() } })];
    await rejectsWith(create({ imports }), 'MIDDLEWARE_NEEDS_NODE_HTTP', 'other');
  });

  it('warns of middleware that covers no route', async () => {
    @featureModule({ middleware: [helmet()] })
    class Lonely {}
    const { app } = await serve([], undefined, [Lonely]);
    expect(app.live.warnings.map(({ code }) => code)).to.eql(['UNUSED_MIDDLEWARE']);
  });
});
