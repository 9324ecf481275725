import { once } from 'node:events';
import { request, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect } from 'chai';
import compression from 'compression';
import express from 'express';
import { toMiddleware } from 'mortise/middleware';
import { start } from '../../support/http.js';
import { answering, serve } from './support.js';

const DATE = 'Tue, 01 Sep 2026 10:00:00 GMT';
const fail = () => expect.fail('The handler failed.');

/** Unlike `fetch`, this adds no header, decodes nothing and sends any target. */
async function ask(port: number, options = {}) {
  const [response] = await once(request({ host: '127.0.0.1', port, path: '/it', ...options }).end(), 'response');
  const { date: _date, connection: _connection, 'keep-alive': _keepAlive, ...headers } = response.headers;
  const body = Buffer.concat(await response.toArray()).toString('latin1');
  return { status: `${response.statusCode} ${response.statusMessage}`, headers, body };
}

describe('middleware, compared with Express 5', () => {
  const hosts: Server[] = [];
  afterEach(() => hosts.splice(0).forEach((host) => host.close().closeAllConnections()));

  async function inExpress(...middleware) {
    const app = express().disable('etag').disable('x-powered-by').set('env', 'test');
    const host = app.use(middleware).listen(0, '127.0.0.1');
    hosts.push(host);
    await once(host, 'listening');
    return (host.address() as AddressInfo).port;
  }

  /** Gives a function that sends one request to both, and resolves to our answer and Express's. */
  async function both(middleware, handler: () => unknown = () => ({ ok: true })) {
    const theirs = await inExpress(middleware, (_req, res) => res.json(handler()));
    const { port } = await serve([middleware].flat(), handler);
    return (options?) => Promise.all([ask(port, options), ask(theirs, options)]);
  }

  async function expectSame(middleware, requests: object[] = [{}, { method: 'HEAD' }, { method: 'POST' }]) {
    const askBoth = await both(middleware);
    for (const options of requests) {
      const [ours, theirs] = await askBoth(options);
      expect(theirs.status).not.to.match(/^500/);
      expect(ours, JSON.stringify(options)).to.eql(theirs);
    }
  }

  it('sends each kind of body with each status and type', async () => {
    const bodies = ['é', '', Buffer.from('é'), new Uint8Array([1, 2, 3]).subarray(1), { a: 'é' }, [], 7, false, null];
    const types = ['', 'text/html', 'text/plain; charset=latin1', 'application/json', 'image/svg+xml', 'json', 'html'];
    let answer;
    const askBoth = await both((_req, res) => answer(res));
    const compare = async (label, method = 'GET') => {
      const [ours, theirs] = await askBoth({ method });
      expect(ours, label).to.eql(theirs);
    };
    for (const how of ['send', 'json']) {
      for (const body of [...bodies, undefined]) {
        for (const type of types) {
          answer = (res) => (type ? res.set('Content-Type', type) : res)[how](body);
          await compare(`${how}(${JSON.stringify(body)}) as ${type}`);
        }
        for (const status of [201, 204, 205, 304]) {
          answer = (res) => res.status(status).set('Content-Type', 'text/css')[how](body);
          for (const method of ['GET', 'HEAD']) await compare(`${how}(${JSON.stringify(body)}) ${status}`, method);
        }
      }
    }
  }).timeout(20_000);

  for (const [name, middleware] of Object.entries({
    'a status before next()': (_req, res, next) => (res.status(201), next()),
    'statusCode before next()': (_req, res, next) => ((res.statusCode = 404), next()),
    'a status with no content before next()': (_req, res, next) => (res.status(204), next()),
    'a reason phrase before next()': (_req, res, next) => ((res.status(202).statusMessage = 'Queued'), next()),
    'headers before next()': (_req, res, next) => (res.set({ A: 1, B: ['x', 2] }).header('C', true), next()),
    "a type that Node's setHeader set": (_req, res) => res.setHeader('Content-Type', 'text/html').send('é'),
    'a type with no send': (_req, res) => res.set({ 'content-type': 'text/csv' }).end('a'),
    'a chunked send': (_req, res) => res.set('Transfer-Encoding', 'chunked').send('a'),
    'a wrong length': (_req, res) => res.set('Content-Length', 99).send('a'),
    get: (_req, res) =>
      res
        .set('A', 1)
        .set('B', [1])
        .json([res.get('a'), res.get('B'), res.get('c')]),
    append: (_req, res) =>
      res
        .append('A', 1)
        .append('A', ['2', '3'])
        .append('B', ['x'])
        .json([res.get('A'), res.get('B')]),
    vary: (_req, res) => res.vary('Accept').vary(['accept', 'Origin']).vary('Cookie, origin').end(),
    'vary on everything': (_req, res) => res.vary('Accept').vary('*').vary('Origin').end(),
    'vary on nothing': (_req, res) => res.vary([]).end(),
    'sendStatus(403)': (_req, res) => res.set('Content-Type', 'application/json').sendStatus(403),
    'sendStatus(204)': (_req, res) => res.sendStatus(204),
    'sendStatus(299)': (_req, res) => res.sendStatus(299),
    locals: [(_req, res, next) => ((res.locals.a = 1), next()), (req) => req.res.json(req.res.locals)],
    'a wrapped send and json': (_req, res) => {
      const { send, json } = res;
      res.send = (body) => send.call(res.append('Seen', `send ${typeof body}`), body);
      res.json = (body) => json.call(res.append('Seen', 'json'), body);
      res.send({ a: 1 });
    },
    'a rewritten URL': (req, res) => ((req.url = '/new?b=2'), res.json([req.path, req.query, req.originalUrl])),
    compression: [compression({ threshold: 0 }), (_req, res) => res.send('text')],
  })) {
    it(`agrees on ${name}`, () => expectSame(middleware));
  }

  it('agrees on conditional requests', () =>
    expectSame(
      (req, res) =>
        res
          .status(Number(req.query.status ?? 200))
          .set({ ETag: 'W/"a"', 'Last-Modified': DATE })
          .send('a'),
      [
        { 'if-none-match': '"b", "a"' },
        { 'if-none-match': '*' },
        { 'if-none-match': '"b"', 'if-modified-since': DATE },
        { 'if-none-match': '"a"', 'cache-control': 'no-cache' },
        ...[DATE, DATE.replace('2026', '2025'), 'never'].map((date) => ({ 'if-modified-since': date })),
      ].flatMap((headers) => [{ headers }, { headers, method: 'PUT' }, { headers, path: '/it?status=404' }]),
    ));

  it('agrees on redirects', () =>
    expectSame(
      ({ query }, res) => (query.status ? res.redirect(Number(query.status), query.to) : res.redirect(query.to)),
      ['/a b', '/é😀?q=100%&r=%20', '/"<b>\'`{|}^', '/a\r\nb', 'https://a.example/[x]#y'].flatMap((to) => {
        const path = `/it?to=${encodeURIComponent(to)}`;
        const accepts = ['text/html,*/*;q=0.8', 'image/png', 'text/*', 'text/plain;q=0,*/*', '*/*,text/html'];
        return [
          { path: `${path}&status=301` },
          { path, method: 'HEAD' },
          ...accepts.map((accept) => ({ path, headers: { accept } })),
        ];
      }),
    ));

  it('escapes a backslash in a redirect, which Express leaves for browsers to read as a slash', async () => {
    const answers = await (await both((_req, res) => res.redirect('/\\a.example')))();
    expect(answers.map(({ headers }) => headers.location)).to.eql(['/%5Ca.example', '/\\a.example']);
  });

  it('agrees on what it says of the request', () =>
    expectSame(
      (req, res) => {
        const names = ['ip', 'protocol', 'secure', 'hostname', 'path', 'query', 'params', 'originalUrl', 'baseUrl'];
        const headers = [req.get('Referer'), req.header('referrer'), req.get('X-A'), req.app.get('trust proxy')];
        res.json([names.map((name) => req[name]), headers]);
      },
      [
        ...['/a%20b/?x=1&x=2&y[z]=a+b&e', '/it?a=1#b', 'http://a.example/it?a=1', 'http://a.example', '//a/b'].map(
          (path) => ({ path }),
        ),
        ...['a.example:80', '[::1]:80', '[::1]', ''].map((host) => ({ setHost: false, headers: ['Host', host] })),
        { headers: { referer: 'a', 'x-a': ['1', '2'] } },
        { headers: { referrer: 'b' } },
        { headers: { 'x-forwarded-for': '10.0.0.1', 'x-forwarded-proto': 'https', 'x-forwarded-host': 'b.example' } },
      ],
    ));

  describe('when an error takes the place of the answer', () => {
    const describeBody = (_req, res, next) => {
      res.status(201).statusMessage = 'Made';
      res.set({ 'Content-Encoding': 'gzip', 'Content-Language': 'de', 'Content-Range': 'bytes 0-1/9' });
      res.set({ 'Content-Length': 2, 'Cache-Control': 'no-store', 'X-Kept': 'yes' });
      next();
    };
    // The two write different error pages.
    const essentials = ({ status, headers }) => [
      status,
      ['content-encoding', 'content-language', 'content-range', 'cache-control', 'x-kept'].map((name) => headers[name]),
    ];

    for (const [name, middleware] of Object.entries({
      'the handler throws': describeBody,
      'later middleware fails': [describeBody, (_req, _res, next) => next(new Error('No.'))],
      'middleware chose a status': (_req, res, next) => (res.status(401), next(new Error('No.'))),
      'the error has a status too': (_req, res, next) => (res.status(401), next({ status: 403 })),
      'the error has headers': (_req, _res, next) => next({ statusCode: 429, headers: { 'X-Kept': 'yes' } }),
      'Content-Type is given a list': (_req, res) => res.set('Content-Type', ['a/b']).end(),
    })) {
      it(`agrees if ${name}`, async () => {
        const [ours, theirs] = await (await both(middleware, fail))();
        expect(essentials(ours)).to.eql(essentials(theirs));
        expect(JSON.parse(ours.body))
          .to.include({ status: parseInt(theirs.status) })
          .and.not.have.property('detail', 'No.');
      });
    }

    it("drops what a host's middleware said of the body", async () => {
      const { app } = await start({ controllers: [answering(fail)] });
      const [ours, theirs] = [await inExpress(describeBody, toMiddleware(app)), await inExpress(describeBody, fail)];
      expect(essentials(await ask(ours))).to.eql(essentials(await ask(theirs)));
    });

    it('still compresses the error', async () => {
      const { fetch } = await serve([compression({ threshold: 0 }), describeBody], fail);
      const response = await fetch('/it');
      expect([response.headers.get('content-encoding'), (await response.json()).status]).to.eql(['gzip', 500]);
    });
  });

  it("lets a handler's status win over that of middleware", async () => {
    const { fetch } = await serve([(_req, res, next) => (res.status(201), next())], (ctx) => ctx.res.send('a', 202));
    expect([(await fetch('/it')).status, (await fetch('/nothing')).status]).to.eql([202, 404]);
  });
});
