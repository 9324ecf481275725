import { expect } from 'chai';
import { inject } from 'mortise';
import { MiddlewareModule, use } from 'mortise/middleware';
import { controller, route } from 'mortise/rest';
import { LAST_EVENT_ID, sse, SseModule } from 'mortise/sse';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';

const imports = [MiddlewareModule, SseModule];
const mark = (_req, res, next) => {
  res.setHeader('x-marked', 'yes');
  next();
};

describe('@sse and @use', () => {
  for (const [name, decorator, owner] of [
    ['@sse()', sse(), 'SseModule'],
    ['@use()', use(mark), 'MiddlewareModule'],
  ]) {
    it(`stop start-up for ${name} without ${owner}`, async () => {
      @controller()
      class FeedController {
        @decorator @route('GET', 'feed') feed() {}
      }
      const started = start({ controllers: [FeedController] });
      await rejectsWith(started, 'MISSING_EXTENSION', 'FeedController.feed', name, `Import ${owner}.`);
    });

    it(`warn of ${name} on a method that is no route, and on a provider`, async () => {
      @controller()
      class FeedController {
        @route('GET', 'feed') feed() {}
        @decorator helper() {}
      }
      class FeedService {
        @decorator load() {}
      }
      const { app } = await start({ imports, controllers: [FeedController], providersPerMod: [FeedService] });
      const messages = app.live.warnings.map(({ message }) => message);
      expect(messages).to.have.length(2);
      for (const member of ['FeedController.helper', 'FeedService.load']) {
        expect(messages.find((message) => message.includes(member))).to.include(name);
      }
    });
  }

  it('name SseModule when LAST_EVENT_ID is injected without it', async () => {
    @controller()
    class FeedController {
      @route('GET', 'feed') feed(@inject(LAST_EVENT_ID) _id) {}
    }
    await rejectsWith(start({ controllers: [FeedController] }), 'MISSING_PROVIDER', 'SseModule');
  });

  for (const [name, wrap] of Object.entries({
    'a subclass': (type) => class extends type {},
    'a Proxy': (type) => new Proxy(type, {}),
  })) {
    it(`work on a controller that a decorator wraps in ${name}`, async () => {
      @controller()
      @wrap
      @use(mark)
      class FeedController {
        @sse() @route('GET', 'feed') async *feed() {
          yield { data: 'one' };
        }
      }
      const response = await (await start({ imports, controllers: [FeedController] })).fetch('/feed');
      expect([response.headers.get('x-marked'), await response.text()]).to.eql(['yes', 'data: one\n\n']);
    });
  }
});
