import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { expect } from 'chai';
import fc from 'fast-check';
import { type ClientOptions, contract, createClient, UnexpectedAnswerError } from 'mortise/contract';
import { z } from 'zod';

const JSON_TYPE = { 'content-type': 'application/json' };
const Any = z.any();
const responses = { 204: null };
const read = contract({ method: 'GET', path: 'posts', responses: { 200: Any, 404: Any } });
const watch = contract({ method: 'GET', path: 'watch', responses: { 200: { events: Any } } });

const failureOf = (promise: Promise<unknown>) =>
  promise.then(
    () => expect.fail('The call should have failed.'),
    (error) => error,
  );

describe('the client of contracts', () => {
  let server: Server;

  afterEach(() => server?.close().closeAllConnections());

  /** A server that records what it gets, so that these tests see the wire and not what Mortise makes of it. */
  async function serve(
    respond: RequestListener = (_, res) => res.writeHead(204).end(),
    options?: Partial<ClientOptions>,
  ) {
    const requests: { url: string; headers: Record<string, unknown>; body: Buffer }[] = [];
    server = createServer(async (req, res) => {
      requests.push({ url: req.url!, headers: req.headers, body: await buffer(req) });
      respond(req, res);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}/api`;
    return { call: createClient({ baseUrl, ...options }), requests };
  }

  describe('in a request', () => {
    it('fills in each kind of path parameter, and keeps its text as data', async () => {
      const { call, requests } = await serve();
      const path = '/v:1/é?/:post-id/:a!:b/:image::tag/:ids/*rest';
      const params = { 'post-id': 'a/b?#%', a: 'x!', b: '$&', image: 'n:', tag: 22, ids: [1, 'a,b'], rest: 'd e/f' };
      await call(contract({ method: 'GET', path, params: Any, responses }), { params });

      expect(requests[0]!.url).to.equal('/api/v:1/%C3%A9%3F/a%2Fb%3F%23%25/x%21!%24%26/n%3A:22/1,a%2Cb/d%20e/f');
    });

    it('refuses a path parameter that would lead to another route', async () => {
      const { call, requests } = await serve();
      const remove = contract({ method: 'DELETE', path: 'posts/:id/*rest', responses });
      for (const id of ['', '.', '..', undefined!]) {
        expect((await failureOf(call(remove, { params: { id, rest: 'a' } }))).message).to.include('"id" of posts/');
      }
      expect((await failureOf(call(remove, { params: { id: '1', rest: 'a/../..' } }))).message).to.include('"rest"');
      expect(requests).to.eql([]);
    });

    it('writes lists, objects, dates and null in a query, and leaves out undefined', async () => {
      const { call, requests } = await serve();
      const query = { ids: [1, 2], at: new Date(0), no: undefined, nil: null, to: { city: 'a&b' }, rows: [{ n: 2n }] };
      await call(contract({ method: 'GET', path: 'posts', query: Any, responses }), { query });

      expect([...new URL(requests[0]!.url, 'http://localhost').searchParams]).to.eql([
        ['ids', '1'],
        ['ids', '2'],
        ['at', '1970-01-01T00:00:00.000Z'],
        ['nil', ''],
        ['to[city]', 'a&b'],
        ['rows[0][n]', '2'],
      ]);
    });

    it("asks for the shared headers each time, and lays a call's own over them", async () => {
      let count = 0;
      const { call, requests } = await serve(undefined, { headers: async () => ({ 'x-n': `${++count}`, 'X-A': 'a' }) });
      const ping = contract({ method: 'GET', path: 'ping', responses });
      await call(ping);
      await call(ping, { headers: { 'x-a': 'b', 'x-n': undefined } });

      expect(requests[0]!.headers).to.include({ 'x-n': '1', 'x-a': 'a' });
      expect(requests[1]!.headers).to.include({ 'x-n': '2', 'x-a': 'b' });
    });

    it('sends JSON with exact bigints, and a form, under their media types', async () => {
      const { call, requests } = await serve();
      const post = { method: 'POST', path: 'posts', body: Any, responses } as const;
      await call(contract(post), { body: { id: -(2n ** 64n), text: '1' } });
      await call(contract({ ...post, mediaType: 'application/merge-patch+json' }), { body: null });
      await call(contract({ ...post, mediaType: 'application/x-www-form-urlencoded' }), { body: { a: ['b c', 1] } });

      expect(requests.map(({ headers, body }) => [headers['content-type'], String(body)])).to.eql([
        ['application/json', '{"id":-18446744073709551616,"text":"1"}'],
        ['application/merge-patch+json', 'null'],
        ['application/x-www-form-urlencoded', 'a=b+c&a=1'],
      ]);
    });

    it('uploads files in a form, and bytes as the whole body', async () => {
      const { call, requests } = await serve(undefined, { headers: JSON_TYPE });
      const photo = new File(['meow'], 'cat.png', { type: 'image/png' });
      const post = { method: 'POST', path: 'photos', responses } as const;
      await call(contract({ ...post, mediaType: 'multipart/form-data', body: Any }), { body: { photos: [photo] } });
      await call(contract({ ...post, body: { bytes: 'image/*' } }), { body: photo });
      await call(contract({ ...post, body: { bytes: 'text/csv' } }), { body: Buffer.from('a,b') });

      const [form, ...raw] = requests;
      const parts = await new Response(form!.body, { headers: form!.headers as never }).formData();
      const file = parts.get('photos') as File;
      expect([file.name, file.type, await file.text()]).to.eql(['cat.png', 'image/png', 'meow']);
      expect(raw.map(({ headers, body }) => [headers['content-type'], String(body)])).to.eql([
        ['image/png', 'meow'],
        ['text/csv', 'a,b'],
      ]);
    });

    it('is aborted by its signal', async () => {
      const controller = new AbortController();
      const { call } = await serve(() => controller.abort());

      expect((await failureOf(call(read, { signal: controller.signal }))).name).to.equal('AbortError');
    });
  });

  describe('in an answer', () => {
    it('gives a declared failure as a result', async () => {
      const { call } = await serve((_, res) => res.writeHead(404, { ...JSON_TYPE, 'x-a': 'b' }).end('{"reason":"No"}'));
      const { status, body, headers } = await call(read);

      expect([status, body, headers.get('x-a')]).to.eql([404, { reason: 'No' }, 'b']);
    });

    it('keeps the digits of an integer that a number would change', async () => {
      const text =
        '[9007199254740993,-9007199254740993,100000000000000000000,0.12345678901234567,"\\\\",":9007199254740993"]';
      const { call } = await serve((_, res) => res.writeHead(200, JSON_TYPE).end(text));

      const exact = 9007199254740993n;
      expect((await call(read)).body).to.eql([exact, -exact, 1e20, JSON.parse(text)[3], '\\', `:${exact}`]);
    });

    it('gives a download as a blob', async () => {
      const { call } = await serve((_, res) => res.writeHead(200, { 'content-type': 'text/csv' }).end('a,b'));
      const { body } = await call(contract({ method: 'GET', path: 'a', responses: { 200: { bytes: 'text/csv' } } }));

      expect([body.type, await body.text()]).to.eql(['text/csv', 'a,b']);
    });

    const unexpected = [
      [read, 403, 'application/problem+json', '{"detail":"Go away."}', { detail: 'Go away.' }, 'declare. Go away.'],
      [read, 502, 'text/html', '<h1>', '<h1>', 'GET posts answered 502'],
      [read, 200, 'text/html', '1', '1', 'text/html'],
      [read, 200, 'application/json', '{"cut', '{"cut', 'not what it declares'],
      [watch, 200, 'application/json', '[]', [], 'not what it declares'],
    ] as const;
    for (const [operation, status, type, text, body, words] of unexpected) {
      it(`throws for a ${status} of ${type} from ${operation.path}, which the contract lacks`, async () => {
        const { call } = await serve((_, res) => res.writeHead(status, { 'content-type': type }).end(text));
        const error = await failureOf(call(operation));

        expect(error).to.be.instanceOf(UnexpectedAnswerError).and.deep.include({ status, body });
        expect(error.message).to.include(words);
      });
    }
  });

  describe('in an event stream', () => {
    const headers = { 'content-type': 'text/event-stream' };

    it('reads the same events however the bytes are split', async () => {
      const text =
        ':\n\nid: 1\r\ndata: ["é😀\u2028",\r\ndata:2]\r\n\r\nevent: named\rdata: "x"\r\rretry: 5\n\ndata: 3\n\ndata: 4';
      const bytes = Buffer.from(text);
      const property = fc.asyncProperty(fc.uniqueArray(fc.nat(bytes.length), { size: 'large' }), async (cuts) => {
        const edges = [0, ...cuts.sort((a, b) => a - b)];
        const chunks = edges.map((from, index) => bytes.subarray(from, edges[index + 1]));
        const fetch = async () => new Response(ReadableStream.from(chunks), { headers });
        const events: unknown[] = [];
        for await (const event of (await createClient({ baseUrl: '/', fetch })(watch)).body) events.push(event);

        expect(events).to.eql([
          { id: '1', event: 'message', data: ['é😀\u2028', 2] },
          { id: '1', event: 'named', data: 'x' },
          { id: '1', event: 'message', data: 3 },
        ]);
      });
      await fc.assert(property, { seed: 15 });
    });

    it('closes the connection when the loop is left', async () => {
      let closed: Promise<unknown> | undefined;
      const { call } = await serve((_, res) => {
        closed = once(res, 'close');
        res.writeHead(200, headers).write('data: 1\n\n');
      });
      for await (const { data } of (await call(watch)).body) {
        expect(data).to.equal(1);
        break;
      }
      await closed;
    });
  });
});
