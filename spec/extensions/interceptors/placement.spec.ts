import { expect } from 'chai';
import { controller, HTTP_INTERCEPTORS, INTERCEPTORS, route } from 'mortise/rest';
import { start } from '../../support/http.js';
import { echo, text } from '../routing/fixtures.js';

describe('which routes an interceptor wraps', () => {
  class Counting {
    calls = 0;
    async intercept(next) {
      return `${await next.handle()} ${++this.calls}`;
    }
  }

  @controller()
  class Mixed {
    @route('GET', 'a')
    @route('GET', 'b')
    @route('GET', 'c', [], [Counting])
    @route('GET', 'd')
    @route('GET', 'e')
    read() {
      return 'read';
    }
  }

  it("wraps only the route that names it, among a controller's others", async () => {
    const server = await start({ controllers: [Mixed] });
    const answers = await Promise.all(['/a', '/b', '/c', '/d', '/e'].map((path) => text(server, path)));
    expect(answers).to.eql(['read', 'read', 'read 1', 'read', 'read']);
    const wrapped = server.app.live.results(INTERCEPTORS).flat();
    expect(wrapped.map(({ path }) => path)).to.eql(['/c']);
  });

  it("wraps each route of the controller that provides it, and no other controller's", async () => {
    @controller({ providersPerReq: [{ token: HTTP_INTERCEPTORS, useClass: Counting, multi: true }] })
    class Own {
      @route('GET', 'x')
      @route('GET', 'y')
      read() {
        return 'own';
      }
    }
    const server = await start({ controllers: [echo('GET', 'before'), Own, echo('GET', 'after')] });
    const answers = await Promise.all(['/before', '/x', '/y', '/after'].map((path) => text(server, path)));
    expect(answers).to.eql(['{"route":"/before"}', 'own 1', 'own 1', '{"route":"/after"}']);
  });

  it('is built for each request, unless it is listed at another level', async () => {
    for (const [providersPerMod, second] of [
      [[], 'read 1'],
      [[Counting], 'read 2'],
    ]) {
      const server = await start({ controllers: [Mixed], providersPerMod });
      expect([await text(server, '/c'), await text(server, '/c')]).to.eql(['read 1', second]);
    }
  });
});
