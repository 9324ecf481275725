import { Readable } from 'node:stream';
import { expect } from 'chai';
import { type ExtensionContext, injectable } from 'mortise';
import { answer, contract, isAnswer, UnexpectedAnswerError } from 'mortise/contract';
import { property, REQUIRED } from 'mortise/openapi';
import { controller, HttpError, type HttpHandler } from 'mortise/rest';
import { ROUTES, routesOf } from 'mortise/routing';
import { sse, SseModule } from 'mortise/sse';
import { implement, VALIDATION, ValidationModule } from 'mortise/validation';
import { z } from 'zod';
import { start } from '../../../support/http.js';
import { serveContract } from './support.js';

const User = z.object({ name: z.string() });
const ROW = { name: 'ada', hash: 'secret' };
const answering = (responses: object) => contract({ method: 'GET', path: 'it', responses } as never);

async function all(events: AsyncIterable<unknown>): Promise<unknown[]> {
  const list: unknown[] = [];
  for await (const event of events) list.push(event);
  return list;
}

describe("a contract's answers", () => {
  it('have the lowest 2xx status, unless `answer` gives another', async () => {
    const values = [ROW, Promise.resolve(answer(202, ROW)), answer(204), answer(404, 'No such user.')];
    const { call } = await serveContract(answering({ 404: z.string(), 204: null, 202: User, 201: User }), () =>
      values.shift(),
    );
    const results = [await call(), await call(), await call(), await call()];
    expect(results.map(({ status, body }) => [status, body])).to.deep.equal([
      [201, { name: 'ada' }],
      [202, { name: 'ada' }],
      [204, undefined],
      [404, 'No such user.'],
    ]);
  });

  for (const value of ['text', '', 0, false, null]) {
    it(`send ${JSON.stringify(value)} as JSON`, async () => {
      const { fetch } = await serveContract(answering({ 200: z.json() }), () => value);
      const response = await fetch('/it');
      expect(response.headers.get('content-type')).to.match(/^application\/json/);
      expect(await response.json()).to.equal(value);
    });
  }

  it('have no body where none is declared, whatever the handler returns', async () => {
    const response = await (await serveContract(answering({ 200: null }), () => ROW)).fetch('/it');
    expect([response.status, await response.text()]).to.deep.equal([200, '']);
  });

  it("leave out a class model's writeOnly properties, in a list too", async () => {
    class Account {
      @property({ [REQUIRED]: true }) name!: string;
      @property({ writeOnly: true }) hash?: string;
    }
    const { call } = await serveContract(answering({ 200: [Account] }), () => [{ ...ROW, id: 1 }]);
    expect((await call()).body).to.deep.equal([{ name: 'ada' }]);
  });

  it('may redirect, and may be an HttpError', async () => {
    const moved = await serveContract(
      answering({ 302: null }),
      (_, { res }) => (res.setHeader('location', '/new'), answer(302)),
    );
    const response = await moved.fetch('/it');
    expect([response.status, response.headers.get('location')]).to.deep.equal([302, '/new']);
    const { call } = await serveContract(answering({ 201: User }), () => Promise.reject(new HttpError(409, 'Taken.')));
    const error = await call().catch((thrown) => thrown);
    expect(error).to.be.instanceOf(UnexpectedAnswerError).and.include({ status: 409 });
    expect(error.body.detail).to.equal('Taken.');
  });

  const FAULTS: [string, object, (input, ctx) => unknown, string][] = [
    ['a missing property', { 200: User }, () => ({ hash: 'secret' }), 'INVALID_RESPONSE'],
    ['nothing for JSON', { 200: User }, () => undefined, 'INVALID_RESPONSE'],
    ['text for an object', { 200: User }, () => 'secret', 'INVALID_RESPONSE'],
    ['bytes for JSON', { 200: User }, () => Buffer.from('secret'), 'INVALID_RESPONSE'],
    ['a stream for JSON', { 200: User }, () => Readable.from(['secret']), 'INVALID_RESPONSE'],
    ['an object for bytes', { 200: { bytes: 'text/csv' } }, () => ROW, 'INVALID_RESPONSE'],
    ['a list for events', { 200: { events: User } }, () => [ROW], 'INVALID_RESPONSE'],
    ['an undeclared answer', { 200: User }, () => answer(418, ROW), 'UNDECLARED_STATUS'],
    ['an undeclared empty answer', { 200: User }, () => answer(404), 'UNDECLARED_STATUS'],
    ['a plain value with no success', { 404: User }, () => ROW, 'UNDECLARED_STATUS'],
    ['an undeclared status on `res`', { 200: User }, (_, { res }) => (res.setStatus(403), ROW), 'UNDECLARED_STATUS'],
    ['undeclared JSON through `res`', { 200: User }, (_, { res }) => res.sendJson(ROW, 403), 'UNDECLARED_STATUS'],
  ];
  for (const [name, responses, handle, code] of FAULTS) {
    it(`are a logged 500 for ${name}`, async () => {
      const { fetch, logs } = await serveContract(answering(responses), handle);
      const response = await fetch('/it');
      expect(response.status).to.equal(500);
      expect((await response.text()) + logs.join())
        .to.include(code)
        .and.not.include('secret');
    });
  }

  it("pass through interceptors as the handler's own value, and are shaped after them", async () => {
    @injectable()
    class Cache {
      static kept: unknown;
      async intercept(next: HttpHandler) {
        return (Cache.kept ??= await next.handle());
      }
    }
    for (const [value, status] of [
      [ROW, 201],
      [answer(404, ROW), 404],
    ] as const) {
      Cache.kept = undefined;
      const { call, seen } = await serveContract(answering({ 201: User, 404: User }), () => value, {
        interceptors: [Cache],
      });
      for (const result of [await call(), await call()])
        expect(result).to.deep.include({ status, body: { name: 'ada' } });
      expect([seen.length, isAnswer(Cache.kept)]).to.deep.equal([1, status === 404]);
    }
  });

  it('reach an outer step that reads them already shaped', async () => {
    const read: unknown[] = [];
    class ReadingExtension {
      init(ctx: ExtensionContext) {
        const run = async (request, next) => (read.push(await next(request)), read.at(-1));
        for (const route of routesOf(ctx)) route.addStep({ name: 'reading', run });
      }
    }
    const values = [answer(201, ROW), answer(404, 'None.'), answer(200, Readable.from([{ data: ROW }]))];
    const { call } = await serveContract(
      answering({ 200: { events: User }, 201: User, 404: z.string() }),
      () => values.shift(),
      undefined,
      { extensions: [{ extension: ReadingExtension, after: [ROUTES], before: [VALIDATION] }] },
    );
    expect([(await call()).body, read[0], (await call()).body]).to.deep.equal([
      { name: 'ada' },
      { name: 'ada' },
      'None.',
    ]);
    expect(await all((await call()).body)).to.deep.equal([{ data: { name: 'ada' }, event: 'message', id: undefined }]);
  });

  it('let an interceptor answer 304, or with a web Response', async () => {
    @injectable()
    class Shortcut {
      intercept(_, ctx) {
        return ctx.queryParams.raw ? new Response('raw', { status: 203 }) : void ctx.res.setStatus(304);
      }
    }
    const { fetch } = await serveContract(answering({ 200: User }), () => ROW, { interceptors: [Shortcut] });
    expect([(await fetch('/it')).status, (await fetch('/it?raw=1')).status]).to.deep.equal([304, 203]);
  });
});

describe("a contract's download", () => {
  const BODIES = {
    text: 'a,é',
    bytes: Buffer.from('a,é'),
    blob: new Blob(['a,é']),
    stream: Readable.from(['a,', 'é']),
  };
  for (const [kind, body] of Object.entries(BODIES)) {
    it(`has the declared type, given as ${kind}`, async () => {
      const result = await (await serveContract(answering({ 200: { bytes: 'text/csv' } }), () => body)).call();
      expect(result.headers.get('content-type')).to.equal(kind === 'text' ? 'text/csv; charset=utf-8' : 'text/csv');
      expect(await (result.body as Blob).text()).to.equal('a,é');
    });
  }

  it("has a file's name and length, and its type where a range is declared", async () => {
    const file = new File([new Uint8Array([0, 255])], 'é "(1)"\r\n.png', { type: 'image/png' });
    const { headers, body } = await (await serveContract(answering({ 200: { bytes: 'image/*' } }), () => file)).call();
    expect(Object.fromEntries(headers)).to.include({
      'content-type': 'image/png',
      'content-length': '2',
      'content-disposition': "attachment; filename*=UTF-8''%C3%A9%20%22%281%29%22%0D%0A.png",
    });
    expect([...new Uint8Array(await (body as Blob).arrayBuffer())]).to.deep.equal([0, 255]);
  });

  it("keeps the handler's own Content-Disposition", async () => {
    const { call } = await serveContract(answering({ 200: { bytes: 'image/png' } }), (_, { res }) => {
      res.setHeader('content-disposition', 'inline');
      return new File(['x'], 'a.png');
    });
    expect((await call()).headers.get('content-disposition')).to.equal('inline');
  });
});

describe("a contract's event stream", () => {
  it('shapes each event, and needs no SseModule', async () => {
    const { call } = await serveContract(answering({ 200: { events: User } }), async function* () {
      yield { data: ROW, event: 'joined', id: 1 };
      yield { retry: 5 };
      yield { data: { ...ROW, name: 'two\nlines' } };
    });
    expect(await all((await call()).body)).to.deep.equal([
      { data: { name: 'ada' }, event: 'joined', id: '1' },
      { data: { name: 'two\nlines' }, event: 'message', id: '1' },
    ]);
  });

  it('sends a string as JSON, and another status as an ordinary answer', async () => {
    const values = [Readable.from([{ data: '1' }]), answer(404, ROW)];
    const { call } = await serveContract(answering({ 200: { events: z.string() }, 404: User }), () => values.shift());
    expect(await all((await call()).body)).to.deep.equal([{ data: '1', event: 'message', id: undefined }]);
    expect(await call()).to.deep.include({ status: 404, body: { name: 'ada' } });
  });

  it('is a logged 500 if its first event breaks the schema', async () => {
    const { fetch, logs } = await serveContract(answering({ 200: { events: User } }), () =>
      Readable.from([{ data: {} }]),
    );
    expect((await fetch('/it')).status).to.equal(500);
    expect(logs.join()).to.include('/name is required');
  });

  it('closes its source when the client stops reading', async () => {
    const source = new Readable({ objectMode: true, read() {} });
    source.push({ data: ROW });
    const closed = new Promise((resolve) => source.on('close', resolve));
    const { call } = await serveContract(answering({ 200: { events: User } }), () => source);
    for await (const { data } of (await call()).body as AsyncIterable<{ data }>) if (data) break;
    await closed;
    expect(source.destroyed).to.equal(true);
  });

  for (const imports of [
    [SseModule, ValidationModule],
    [ValidationModule, SseModule],
  ]) {
    it(`takes its options from @sse(), with ${imports[0]!.name} first`, async () => {
      const watch = contract({ method: 'GET', path: 'it', responses: { 200: { events: User } } });
      @controller()
      class WatchController {
        @sse({ openAfterMs: 0 })
        @implement(watch)
        async *watch() {
          await new Promise((resolve) => setTimeout(resolve, 20));
          yield { data: ROW };
        }
      }
      const { fetch } = await start({ imports, controllers: [WatchController] }, { strict: true });
      expect(await (await fetch('/it')).text()).to.equal(':\n\ndata: {"name":"ada"}\n\n');
    });
  }
});
