import { Duplex, PassThrough, Readable } from 'node:stream';
import { expect } from 'chai';
import { injectable } from 'mortise';
import { controller, HttpServer, RequestContext, route } from 'mortise/rest';
import { start } from '../../support/http.js';
import { dial, gate, head, rejects, serve, until } from './support.js';

describe("a streamed answer's providers", () => {
  /** Serves a stream from a handler with a `Req` provider, which notes its disposal in `events`. */
  async function serveStream(answer) {
    const events: string[] = [];
    @injectable()
    class Cursor {
      onDispose() {
        events.push('disposed');
      }
    }
    @controller()
    class Export {
      @route('GET') read(_cursor: Cursor, ctx: RequestContext) {
        ctx.onEnd(() => events.push('ended'));
        return answer(ctx, events);
      }
    }
    const server = await start({ controllers: [Export], providersPerReq: [Cursor] });
    return { ...server, events, disposed: () => until(() => events.includes('disposed')) };
  }

  /** A source that takes until `closing` to close, once it is destroyed. */
  function slowToClose(events, closing) {
    const source = new Readable({
      read() {},
      destroy(error, done) {
        events.push('destroying');
        void closing.then(() => (events.push('closed'), done(error)));
      },
    });
    source.push('first');
    return source;
  }

  it('stay open until the stream has ended', async () => {
    const source = new PassThrough();
    source.write('a');
    const { fetch, events, disposed } = await serveStream(() => source);
    const got = await fetch('/');
    expect(events).to.eql([]);
    source.end('b');
    expect(await got.text()).to.equal('ab');
    await disposed();
    expect(events).to.eql(['ended', 'disposed']);
  });

  it('stay open until the source has closed, when the client leaves', async () => {
    const { open, opened } = gate();
    const { port, events, disposed } = await serveStream((_ctx, events) => slowToClose(events, opened));
    const client = dial(port, head('GET /'));
    await client.receive('first');
    client.socket.destroy();
    await until(() => events.includes('destroying'));
    open();
    await disposed();
    expect(events).to.eql(['ended', 'destroying', 'closed', 'disposed']);
  });

  it('are disposed in the end if the source never closes', async () => {
    const { fetch, events, disposed } = await serveStream((_ctx, events) => slowToClose(events, gate().opened));
    await fetch('/', { method: 'HEAD' });
    await disposed();
    expect(events).to.eql(['destroying', 'ended', 'disposed']);
  });

  it('are disposed when the stream fails before its first chunk', async () => {
    const { fetch, events, disposed } = await serveStream(() => new PassThrough().destroy(new Error('no such file')));
    expect((await fetch('/')).status).to.equal(500);
    await disposed();
    expect(events).to.eql(['ended', 'disposed']);
  });

  it('are disposed, and the stream destroyed unread, if the client left before the handler returned it', async () => {
    let isWaiting = false;
    const source = new PassThrough();
    source.write('unread');
    const { port, logs, disposed } = await serveStream(({ signal }) => {
      isWaiting = true;
      return new Promise((resolve) => (signal.onabort = () => resolve(source)));
    });
    const { socket } = dial(port, head('GET /'));
    await until(() => isWaiting);
    socket.destroy();
    await disposed();
    expect([source.destroyed, source.readableDidRead, logs]).to.eql([true, false, []]);
  });
});

describe("a streamed answer's source", () => {
  it('may stay silent, and its client still gets the head', async () => {
    const source = new PassThrough();
    const { app } = await serve({ '/': () => source });
    // In process, because uWebSockets.js sends a head only with the first chunk.
    const got = await app.get(HttpServer).fetch(new Request('http://localhost/'));
    source.end('late');
    expect([got.status, await got.text()]).to.eql([200, 'late']);
  });

  it('may be a duplex stream whose writing side stays open', async () => {
    const source = new Duplex({ read() {} });
    source.push('a');
    source.push(null);
    expect(await (await (await serve({ '/': () => source })).fetch('/')).text()).to.equal('a');
  });

  it('may be paused when it is returned', async () => {
    const { fetch } = await serve({ '/': () => Readable.from(['a']).pause() });
    expect(await (await fetch('/')).text()).to.equal('a');
  });

  it('is a logged 500 if it gives objects', async () => {
    const { fetch, logs } = await serve({ '/': () => Readable.from([{ id: 1 }, 'text']) });
    expect((await fetch('/')).status).to.equal(500);
    expect(logs.join()).to.include('must give text or bytes');
  });

  it('is cut, with none of the excess sent, if it is longer than its Content-Length', async () => {
    const source = new PassThrough();
    source.write('é');
    const { fetch, logs } = await serve({ '/': ({ res }) => res.setHeader('content-length', 3).send(source) });
    const got = await fetch('/');
    source.end('xy');
    expect(await rejects(got.text())).to.equal(true);
    expect(logs.join()).to.include('longer than its Content-Length');
  });

  it('is destroyed if the server has already answered for a handler that took too long', async () => {
    const source = new PassThrough();
    const { fetch, logs } = await serve(
      { '/': ({ signal }) => new Promise((resolve) => (signal.onabort = () => resolve(source))) },
      { http: { limits: { handlerTimeoutMs: 20 } } },
    );
    expect((await fetch('/')).status).to.equal(503);
    await until(() => source.destroyed);
    expect(logs).to.have.length(1);
  });
});
