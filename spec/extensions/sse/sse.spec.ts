import { EventEmitter, on, once } from 'node:events';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { featureModule, inject, ModuleManager } from 'mortise';
import { controller, guard, HttpError, HttpErrorHandler, RequestContext, route } from 'mortise/rest';
import { LAST_EVENT_ID, sse, SseModule } from 'mortise/sse';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';

function feed(handler, options = {}, guards = []) {
  @controller()
  class FeedController {
    @sse({ openAfterMs: 0, ...options })
    @route('GET', 'feed', guards)
    feed(@inject(RequestContext) ctx, @inject(LAST_EVENT_ID) lastId) {
      return handler(ctx, lastId);
    }
  }
  @featureModule({ controllers: [FeedController] })
  class FeedModule {}
  return { id: 'feed', module: FeedModule, path: '' };
}

const serve = (handler, options?, guards?) => start({ imports: [SseModule, feed(handler, options, guards)] });
const PATIENT = { openAfterMs: 10_000 };

async function* each(...events) {
  yield* events;
}

/** What a client dispatches, by the HTML standard's rules for interpreting an event stream. */
function parse(text: string) {
  const events = [];
  let [data, event, id] = ['', '', ''];
  for (const line of text.split(/\r\n|\r|\n/).slice(0, -1)) {
    if (line === '') {
      if (data) events.push({ data: data.slice(0, -1), event: event || 'message', id });
      data = event = '';
    }
    const [, field, value] = /^([^:]*):? ?(.*)$/s.exec(line);
    if (field === 'data') data += `${value}\n`;
    if (field === 'event') event = value;
    if (field === 'id' && !value.includes('\0')) id = value;
  }
  return events;
}

describe('mortise/sse', () => {
  it('sends events with headers that keep caches and proxies out of the way', async () => {
    const { fetch } = await serve(() => each({ retry: 5 }, { data: { a: 1 }, id: 0 }, { event: 'x' }), PATIENT);
    const response = await fetch('/feed');
    expect(Object.fromEntries(response.headers)).to.include({
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-cache, no-transform',
      'x-accel-buffering': 'no',
    });
    expect(await response.text()).to.equal('retry: 5\n\nid: 0\ndata: {"a":1}\n\nevent: x\ndata: \n\n');
  });

  it('carries any text, with each line break as a line feed', async () => {
    const awkward = fc.constantFrom('\n', '\r', '\r\n', ' ', ':', '\0', '\uFEFF', '\u2028', 'data: ', 'id:', '$&');
    const text = fc.string({ unit: fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 2 })) });
    const line = text.map((value) => value.replace(/[\r\n\0]/g, ''));
    const events = fc.sample(fc.record({ data: text, event: line, id: line }), { seed: 8, numRuns: 500 });
    const { fetch } = await serve(() => each(...events));
    expect(parse(await (await fetch('/feed')).text())).to.deep.equal(
      events.map(({ data, event, id }) => ({ data: data.replace(/\r\n?/g, '\n'), event: event || 'message', id })),
    );
  });

  it('injects Last-Event-ID, read as UTF-8', async () => {
    const { fetch } = await serve((_, lastId) => each({ data: lastId ?? 'none' }));
    const read = async (headers) => parse(await (await fetch('/feed', { headers })).text())[0].data;
    expect(await read({})).to.equal('none');
    expect(await read({ 'last-event-id': Buffer.from('é№7').toString('latin1') })).to.equal('é№7');
  });

  it("answers a guard's refusal, and an error before the first event, with an ordinary status", async () => {
    @guard()
    class Member {
      canActivate(ctx) {
        return 'member' in ctx.queryParams;
      }
    }
    async function* missing() {
      await sleep(5);
      yield await Promise.reject(new HttpError(404));
    }
    const { fetch } = await serve(missing, PATIENT, [Member]);
    expect((await fetch('/feed')).status).to.equal(401);
    const response = await fetch('/feed?member');
    expect(response.status).to.equal(404);
    expect(response.headers.get('content-type')).to.include('problem+json');
  });

  it('logs a later error and cuts the connection', async () => {
    const { raw, logs } = await serve(async function* () {
      yield { data: 'first' };
      throw new Error('broken');
    });
    expect(await raw('GET /feed HTTP/1.1\r\nHost: x\r\n\r\n')).to.match(/data: first\n\n\r\n$/);
    expect(logs.join()).to.include('failed');
  });

  it('gives a quiet stream its head, and then heartbeats', async () => {
    const { fetch } = await serve(() => on(new EventEmitter(), 'never'), { heartbeatMs: 2 });
    let text = '';
    for await (const chunk of (await fetch('/feed')).body) if ((text += Buffer.from(chunk)).length >= 9) break;
    expect(text).to.match(/^(:\n\n){3,}$/);
  });

  it('answers 204, which stops a client from reconnecting, when the handler returns nothing', async () => {
    expect((await (await serve(() => undefined)).fetch('/feed')).status).to.equal(204);
  });

  it('refuses what is no event, or no source of events', async () => {
    const wrong = ['text', { price: 1 }, { event: 'a\nb' }, { id: 'a\0' }, { retry: 0.5 }, { data: Symbol() }];
    const answers = [...wrong.map((event) => each(event)), []];
    const codes = [];
    const { fetch } = await start({
      imports: [SseModule, feed(() => answers.shift(), PATIENT)],
      providersPerApp: [{ token: HttpErrorHandler, useValue: { handleError: ({ code }) => void codes.push(code) } }],
    });
    while (answers.length > 0) expect((await fetch('/feed')).status).to.equal(500);
    expect(codes).to.deep.equal([...wrong.map(() => 'INVALID_EVENT'), 'INVALID_EVENT_SOURCE']);
  });

  it('stops start-up on a wrong option', async () => {
    await rejectsWith(serve(each, { heartbeatMs: -1 }), 'INVALID_SSE_OPTION', 'FeedController.feed', 'heartbeatMs');
  });

  const sources = {
    'a generator': async function* (closed, { signal }) {
      try {
        yield await once(new EventEmitter(), 'never', { signal });
      } finally {
        closed();
      }
    },
    'an iterator': (closed) => ({
      [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}), return: closed }),
    }),
    'a Node stream': (closed) => new PassThrough({ objectMode: true }).on('close', closed),
    'a web stream': (closed) => new ReadableStream({ cancel: closed }),
  };
  const endings = {
    'the client leaves': (_, response) => response.body.cancel(),
    'its module is removed': (app, response) => Promise.all([app.get(ModuleManager).remove('feed'), response.text()]),
    'the application closes': (app, response) => Promise.all([app.close(), response.text()]),
  };
  for (const [kind, source] of Object.entries(sources)) {
    for (const [ending, end] of Object.entries(endings)) {
      it(`closes ${kind} that is waiting when ${ending}`, async () => {
        let onClosed;
        const closed = new Promise((resolve) => (onClosed = resolve));
        const { app, fetch, logs } = await serve((ctx) => source(onClosed, ctx));
        await end(app, await fetch('/feed'));
        await closed;
        await app.close();
        expect(logs.filter((line) => !line.startsWith('info'))).to.deep.equal([]);
      });
    }
  }

  it("logs a failure in a generator's clean-up", async () => {
    const { app, fetch, logs } = await serve(async function* ({ signal }) {
      yield await once(signal, 'abort').then(() => Promise.reject(new Error('broken')));
    });
    await Promise.all([(await fetch('/feed')).text(), app.close()]);
    expect(logs.join()).to.include('failed');
  });

  it('closes the iterator after answering HEAD', async () => {
    const emitter = new EventEmitter();
    const { fetch } = await serve(() => on(emitter, 'news'));
    expect((await fetch('/feed', { method: 'HEAD' })).status).to.equal(200);
    expect(emitter.listenerCount('news')).to.equal(0);
  });
});
