// What only the uWebSockets.js transport does, and the nearest it comes to the tests that uws.setup.ts skips.
import uWS from '@trufflesuite/uws-js-unofficial';
import { expect } from 'chai';
import { ModuleManager } from '../../../kernel/index.js';
import { HttpModule, type HttpOptions } from '../../../extensions/http/index.js';
import { uwsTransport } from '../../../extensions/uws/index.js';
import { dial, gate, head, last, serve, until } from '../../extensions/http/support.js';
import { rejectsWith } from '../../support/errors.js';

describe('the uWebSockets.js transport', () => {
  it('is what answers in this run', async () => {
    const { fetch } = await serve({ '/': () => 'ok' });
    expect((await fetch('/')).headers.get('uwebsockets')).to.equal('20');
  });

  it('refuses what is not the module', () => {
    expect(() => uwsTransport({} as never)).to.throw('INVALID_HTTP_OPTION');
  });

  it('refuses an option that it does not have', () => {
    for (const options of [{ batch: true }, { batchAnswers: 'yes' }]) {
      expect(() => uwsTransport(uWS, options as never)).to.throw('batchAnswers');
    }
  });

  it('answers pipelined requests with bodies, unless it batches answers', async () => {
    const { raw } = await serve({ 'POST /': async (ctx) => `<${String(await ctx.rawBody())}>` });
    const text = await raw(`${head('POST /', 'content-length: 1')}a${last('POST /', 'content-length: 1')}b`);
    expect(text.match(/<.>/g)).to.eql(process.env.BATCH_ANSWERS === 'true' ? null : ['<a>', '<b>']);
  });

  it('has a small body at hand if it came with the head, within the limit', async () => {
    const handlers = { 'POST /': (ctx) => `<${String(ctx.arrivedBody())}>` };
    const { raw } = await serve(handlers, { http: { limits: { bodyBytes: 2 } } });
    expect(await raw(`${last('POST /', 'content-length: 2')}hi`)).to.include('<hi>');
    expect(await raw(`${last('POST /', 'content-length: 3')}hi!`)).to.include('<undefined>');
  });

  it('refuses the options that it cannot honour', async () => {
    await rejectsWith(serve({}, { http: { https: {} } }), 'INVALID_HTTP_OPTION', 'https');
    await rejectsWith(serve({}, { http: { keepAliveMs: 5 } }), 'INVALID_HTTP_OPTION', 'keepAliveMs');
    await rejectsWith(serve({}, { http: { limits: { headerBytes: 2 ** 20 } } }), 'INVALID_HTTP_OPTION', 'headerBytes');
  });

  it('warns of the options that it cannot take in a live change', async () => {
    const batchAnswers = process.env.BATCH_ANSWERS === 'true';
    const warnedOf = async (options: HttpOptions) => {
      const http = { transport: uwsTransport(uWS, { batchAnswers }) };
      const { app } = await serve({}, { http });
      app.events.on('warning', () => {});
      await app.get(ModuleManager).change((tx) => {
        tx.remove(HttpModule);
        tx.add(HttpModule.withParams({ ...http, ...options }));
      });
      return app.live.warnings.map(({ message }) => /`(.*)`/.exec(message)![1]);
    };
    expect(await warnedOf({ limits: { headerBytes: 1000 } })).to.eql([]);
    expect(await warnedOf({ transport: uwsTransport(uWS, { batchAnswers: !batchAnswers }) })).to.eql(['transport']);
    expect(await warnedOf({ keepAliveMs: 5, limits: { headerBytes: 2 ** 20 } })).to.eql([
      'keepAliveMs',
      'limits.headerBytes',
    ]);
  });

  it('says what to do about raw non-ASCII text in a URL', async () => {
    expect(await (await serve({})).raw(last('GET /?q=ж'))).to.match(/^HTTP\/1.1 400.*Percent-encode/s);
  });

  it('takes raw UTF-8 inside a header, and refuses a query that is not UTF-8', async () => {
    const { raw } = await serve({ '/': (ctx) => [ctx.queryParams.q, ctx.cookies.c] });
    expect(await raw(last('GET /?q=%C3%A9', 'cookie: c=ж; d=1'))).to.include('["é","ж"]');
    expect(await raw(last('GET /?q=%FF'))).to.match(/^HTTP\/1.1 400.*UTF-8/s);
  });

  it('answers 408 to a body that stalls', async () => {
    const { raw } = await serve({ 'POST /': (ctx) => ctx.rawBody() }, { http: { limits: { requestTimeoutMs: 40 } } });
    expect(await raw(`${head('POST /', 'content-length: 9')}a`)).to.match(/^HTTP\/1.1 408.*requestTimeoutMs/s);
  });

  it('reads a body that waits for 100 Continue', async () => {
    const { port } = await serve({ 'POST /': (ctx) => ctx.rawBody() });
    const client = dial(port, last('POST /', 'expect: 100-continue', 'content-length: 2'));
    await client.receive('100 Continue');
    client.socket.write('hi');
    expect(await client.closed).to.match(/200 OK.*hi$/s);
  });

  it('stops accepting, lets a request finish, and then ends idle connections', async () => {
    const { open, opened } = gate();
    let began = false;
    const { app, port, raw } = await serve({
      '/': () => 'ok',
      '/slow': () => ((began = true), opened.then(() => 'done')),
    });
    const [unused, idle, busy] = [dial(port), dial(port, head('GET /')), dial(port, head('GET /slow'))];
    await idle.receive('\r\n\r\nok');
    await until(() => began);
    const closing = app.close();
    await new Promise(setImmediate);
    expect(await raw(last('GET /'))).to.equal('');
    open();
    expect(await busy.closed).to.match(/connection: close.*done$/is);
    await Promise.all([unused.closed, idle.closed, closing]);
  });
});
