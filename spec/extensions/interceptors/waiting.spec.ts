import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { injectable } from 'mortise';
import { HTTP } from 'mortise/http';
import { controller, HTTP_INTERCEPTORS, route } from 'mortise/rest';
import { start } from '../../support/http.js';
import { gate, until } from '../http/support.js';
import { echo, extensionOf, json, text } from '../routing/fixtures.js';

describe('an interceptor that answers without waiting for the handler', () => {
  class Impatient {
    intercept(next) {
      void next.handle();
      return 'accepted';
    }
  }

  it("leaves the request's providers open until the handler has finished", async () => {
    const events: string[] = [];
    const { open, opened } = gate();
    @injectable()
    class Transaction {
      onDispose() {
        events.push('disposed');
      }
    }
    @controller()
    class Slow {
      @route('GET', '', [], [Impatient]) async work(_transaction: Transaction) {
        await opened;
        events.push('finished');
      }
    }
    const server = await start({ controllers: [Slow], providersPerReq: [Transaction] });
    expect(await text(server, '/')).to.equal('accepted');
    open();
    await until(() => events.length === 2);
    expect(events).to.eql(['finished', 'disposed']);
  });

  it("does not leave the handler's failure as an unhandled rejection", async () => {
    @controller()
    class Failing {
      @route('GET', 'now', [], [Impatient]) now() {
        throw new Error('at once');
      }
      @route('GET', 'later', [], [Impatient]) later() {
        return Promise.reject(new Error('later'));
      }
    }
    const server = await start({ controllers: [Failing] });
    const unhandled: unknown[] = [];
    const note = (reason) => unhandled.push(reason);
    process.on('unhandledRejection', note);
    try {
      expect([await text(server, '/now'), await text(server, '/later')]).to.eql(['accepted', 'accepted']);
      await nextTurn();
    } finally {
      process.off('unhandledRejection', note);
    }
    expect(unhandled).to.eql([]);
  });
});

describe('what an interceptor waits for', () => {
  const wrapping = (name) =>
    class {
      async intercept(next) {
        return { [name]: await next.handle() };
      }
    };
  const slowly = (type) => ({ useFactory: () => Promise.resolve(new type()) });

  it('keeps the order of interceptors that are built asynchronously', async () => {
    const [Provided, First, Second] = ['provided', 'first', 'second'].map(wrapping);
    for (const slow of [Provided, First, Second]) {
      const source = (type) => (type === slow ? slowly(type) : { useClass: type });
      const server = await start({
        providersPerReq: [
          { token: HTTP_INTERCEPTORS, ...source(Provided), multi: true },
          { token: First, ...source(First) },
          { token: Second, ...source(Second) },
        ],
        controllers: [echo('GET', '', [], [First, Second])],
      });
      expect(await json(server, '/')).to.eql({ provided: { first: { second: { route: '/' } } } });
    }
  });

  it('keeps a synchronous route synchronous when it only passes the answer on', async () => {
    class Passing {
      intercept(next) {
        return next.handle();
      }
    }
    let answer;
    const watch = { name: 'watch', run: (ctx, next) => (answer = next(ctx)) };
    const extensions = [extensionOf((ctx) => ctx.results(HTTP)[0].addStep(watch), { after: [HTTP] })];
    await (await start({ controllers: [echo('GET', '', [], [Passing, Passing])], extensions })).fetch('/');
    expect(answer).to.eql({ route: '/' });
  });

  it('answers 204 when it returns nothing, whatever the handler gave', async () => {
    class Discarding {
      intercept(next) {
        void next.handle();
      }
    }
    const { fetch } = await start({ controllers: [echo('GET', '', [], [Discarding])] });
    expect((await fetch('/')).status).to.equal(204);
  });
});
