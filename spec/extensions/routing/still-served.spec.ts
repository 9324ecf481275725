import { expect } from 'chai';
import { inject, InjectionToken, ModuleManager } from 'mortise';
import { controller, defineRoute, HttpServer, RequestContext, route } from 'mortise/rest';
import { start } from '../../support/http.js';
import { extensionOf, moduleOf, noting } from './fixtures.js';
import { CaselessRouterModule } from './own-router.types.js';

const SOURCE = new InjectionToken<object>('SOURCE');
const [First, Second] = [noting([], 'first'), noting([], 'second')];
const sourceModule = () => ({
  id: 'source',
  module: moduleOf('Source', { providersPerApp: [{ token: SOURCE, useValue: {} }] }),
});

class Role {
  constructor(readonly name) {}
}
class SecretRole {
  readonly #name;
  constructor(name) {
    this.#name = name;
  }
  toString() {
    return this.#name;
  }
}

class Reader {
  constructor(@inject(SOURCE) readonly source) {}
  canActivate() {
    return true;
  }
}

for (const [router, stack] of Object.entries({ 'our router': [], "one's own router": [CaselessRouterModule] })) {
  describe(`a request that is open during a change, under ${router},`, () => {
    let opened: (ctx: RequestContext) => void;
    let finish: () => void;
    const hold = (ctx) => new Promise<void>((resolve) => ((finish = resolve), opened(ctx)));

    @controller()
    class Plain {
      @route('GET') wait(ctx: RequestContext) {
        return hold(ctx);
      }
    }
    @controller()
    class Reading {
      @route('GET') wait(ctx: RequestContext, _reader: Reader) {
        return hold(ctx);
      }
    }
    const Feed = moduleOf('Feed', { controllers: [Plain] });
    const feed = (guards?, module = Feed) => ({ id: 'feed', module, path: 'feed', guards });
    const swap = (entry) => (tx) => (tx.remove(entry.id), tx.add(entry));
    const unrelated = (tx) => tx.add(moduleOf('Other'));

    /** Whether the request is told to stop, after each of the changes. */
    async function stopsAfter(entry, ...changes) {
      const { app } = await start({ imports: [...stack, sourceModule(), entry] });
      const opening = new Promise<RequestContext>((resolve) => (opened = resolve));
      const answer = app.get(HttpServer).fetch(new Request('http://localhost/feed'));
      const { stopSignal } = await opening;
      const stops: boolean[] = [];
      for (const change of changes) {
        await app.get(ModuleManager).change(change);
        await new Promise(setImmediate);
        stops.push(stopSignal.aborted);
      }
      finish();
      await answer;
      return stops;
    }

    it('stops when its route goes or moves', async () => {
      expect(await stopsAfter(feed(), unrelated, (tx) => tx.remove('feed'))).to.eql([false, true]);
      expect(await stopsAfter(feed(), swap({ ...feed(), path: 'elsewhere' }))).to.eql([true]);
    });

    it('stops when its guards change', async () => {
      const cases = {
        added: [[], [First]],
        removed: [[First, Second], [First]],
        class: [[First], [Second]],
        order: [
          [First, Second],
          [Second, First],
        ],
        parameter: [[[First, { roles: ['a'] }]], [[First, { roles: ['b'] }]]],
        function: [[[First, () => 1]], [[First, () => 2]]],
        'private field': [[[First, { role: new SecretRole('a') }]], [[First, { role: new SecretRole('b') }]]],
        'private field in a set': [
          [[First, new Set([new SecretRole('a')])]],
          [[First, new Set([new SecretRole('b')])]],
        ],
      };
      for (const [what, [before, after]] of Object.entries(cases)) {
        expect(await stopsAfter(feed(before), swap(feed(after))), what).to.eql([true]);
      }
    });

    it('goes on when its guards are written again with equal parameters', async () => {
      const secret = new SecretRole('a');
      const guards = () => {
        const circular = { self: {} };
        circular.self = circular;
        return [Second, [First, { roles: ['a'] }, new Role('a'), /a/, new Map([[1, secret]]), circular]];
      };
      expect(await stopsAfter(feed(guards()), swap(feed(guards())))).to.eql([false]);
      const extensions = [extensionOf(() => [defineRoute({ method: 'GET', guards: guards(), handler: hold })])];
      expect(await stopsAfter(feed([], moduleOf('Defined', { extensions })), unrelated)).to.eql([false]);
    });

    for (const level of ['Mod', 'Rou', 'Req']) {
      it(`stops when a provider that it reaches through ${level} is replaced`, async () => {
        const module = moduleOf('Feed', { controllers: [Reading], [`providersPer${level}`]: [Reader] });
        expect(await stopsAfter(feed([], module), unrelated, unrelated, swap(sourceModule()))).to.eql([
          false,
          false,
          true,
        ]);
      });
    }

    it("stops when a guard's dependency is replaced, but not for a provider that it cannot reach", async () => {
      expect(await stopsAfter(feed([Reader]), unrelated, swap(sourceModule()))).to.eql([false, true]);
      expect(await stopsAfter(feed([First]), swap(sourceModule()))).to.eql([false]);
    });
  });
}
