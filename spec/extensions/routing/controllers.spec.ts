import { expect } from 'chai';
import { inject, injectable, InjectionToken, ModuleManager, optional, skipSelf } from 'mortise';
import {
  controller,
  PATH_PARAMS,
  QUERY_PARAMS,
  RequestContext,
  Res,
  route,
  ROUTE_INFO,
  ROUTER,
  routesOf,
} from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { extensionOf, json, moduleOf, status, text } from './fixtures.js';

describe('controllers', () => {
  it('makes one instance a request, or one a module for a singleton', async () => {
    for (const isSingleton of [false, true]) {
      @controller({ isSingleton })
      class Counter {
        count = 0;
        @route('GET', '/a/:id')
        @route('GET', 'b/:id')
        read(@inject(PATH_PARAMS) path, @inject(QUERY_PARAMS) query, res: Res) {
          res.sendJson([++this.count, path.id, query.q]);
        }
      }
      const server = await start({ controllers: [Counter] });
      expect(await json(server, '/a/1?q=x&q=y')).to.eql([1, '1', ['x', 'y']]);
      expect(await json(server, '/b/2?q=z')).to.eql([isSingleton ? 2 : 1, '2', 'z']);
    }
  });
  it('keeps Rou instances for a route and Req instances for a request, with their hooks', async () => {
    const seen: string[] = [];
    const hooked = (name) => ({
      onInit: async () => void seen.push(`+${name}`),
      onDispose: () => void seen.push(`-${name}`),
    });
    const [ROU, REQ] = [new InjectionToken('ROU'), new InjectionToken('REQ')];
    @controller({
      providersPerRou: [{ token: ROU, useFactory: async ({ path }) => hooked(path), deps: [ROUTE_INFO] }],
      providersPerReq: [{ token: REQ, useFactory: async () => hooked('req'), deps: [ROU] }],
    })
    class Levels {
      constructor(@inject(REQ) readonly first) {}
      @route('GET', 'a')
      @route('GET', 'b')
      read(@inject(REQ) second) {
        return this.first === second;
      }
    }
    const server = await start({ controllers: [Levels] });
    for (const path of ['/a', '/a', '/b']) expect(await json(server, path)).to.equal(true);
    await server.app.close();
    expect(seen.slice(0, 8).join(' ')).to.equal('+/a +req -req +req -req +/b +req -req');
    expect(seen.slice(8)).to.have.members(['-/a', '-/b']);
  });
  it('keeps Rou instances through changes that no request sees, also those first asked for at the commit', async () => {
    let count = 0;
    const ROU = new InjectionToken('ROU');
    @controller({
      providersPerRou: [{ token: ROU, useFactory: ({ path }) => `${path} ${++count}`, deps: [ROUTE_INFO] }],
    })
    class Plain {
      @route('GET', 'a')
      @route('GET', 'b')
      read(ctx: RequestContext) {
        return resolve(ctx);
      }
    }
    let resolve;
    const late = (ctx) => ctx.onCommit(() => (resolve = routesOf(ctx)[0]!.resolver(ROU)));
    const server = await start({ controllers: [Plain], extensions: [extensionOf(late, { after: [ROUTER] })] });
    expect(await text(server, '/b')).to.equal('/b 1');
    for (const name of ['One', 'Two']) await server.app.get(ModuleManager).add(moduleOf(name));
    expect([await text(server, '/a'), await text(server, '/b')]).to.eql(['/a 2', '/b 1']);
  });
  it('gives each handler its own arguments, where others take the same or nearly so, before and after a change', async () => {
    const WORD = new InjectionToken<string>('WORD');
    @controller({ providersPerReq: [{ token: WORD, useValue: 'inner' }] })
    class Words {
      @route('GET', 'a') a(@inject(WORD) word) {
        return `a ${word}`;
      }
      @route('GET', 'b') b(@inject(WORD) @skipSelf() @optional() word = 'none') {
        return `b ${word}`;
      }
      @route('GET', 'c') c() {
        return `c ${arguments.length}`;
      }
      @route('GET', 'd') d(@inject(WORD) word) {
        return `d ${word}`;
      }
      @route('GET', 'e') e(@inject(WORD) @skipSelf() @optional() word = 'none') {
        return `e ${word}`;
      }
    }
    const server = await start({ controllers: [Words] });
    const answers = async () => (await Promise.all([...'abcde'].map((path) => text(server, `/${path}`)))).join(', ');
    expect(await answers()).to.equal('a inner, b none, c 0, d inner, e none');
    const lender = moduleOf('Lender', { providersPerMod: [{ token: WORD, useValue: 'outer' }], exports: [WORD] });
    await server.app.get(ModuleManager).add(lender);
    expect(await answers()).to.equal('a inner, b outer, c 0, d inner, e outer');
  });
  it('inherits routes and constructors, and lets a subclass replace a route', async () => {
    @controller()
    class Base {
      constructor(readonly ctx: RequestContext) {}
      @route('GET', 'kept') kept() {
        return this.ctx.path;
      }
      @route('GET', 'old') moved() {
        return 'base';
      }
    }
    @controller()
    class Derived extends Base {
      @route('GET', 'new') override moved() {
        return 'derived';
      }
    }
    const server = await start({ controllers: [Derived] });
    expect([await text(server, '/kept'), await text(server, '/new'), await status(server, '/old')]).to.eql([
      '/kept',
      'derived',
      404,
    ]);
  });
  it('refuses what is not a controller', async () => {
    @controller()
    class Static {
      @route('GET') static read() {}
    }
    @controller('posts' as never)
    class Pathed {}
    @controller({ scope: 1 } as never)
    class Stray {}
    for (const type of [class Plain {}, Static, Pathed, Stray])
      await rejectsWith(start({ controllers: [type] }), 'INVALID_CONTROLLER', type.name, 'AppModule');
    await rejectsWith(start({ controllers: [undefined as never] }), 'UNDEFINED_CLASS', 'import each other');
  });
  it('keeps the state of 1,000 concurrent requests apart', async () => {
    const count = 1000;
    let [arrived, release] = [0, () => {}];
    const everyone = new Promise<void>((resolve) => (release = resolve));
    class State {
      id;
    }
    @injectable()
    class Writer {
      constructor(readonly state: State) {}
      async canActivate(ctx) {
        this.state.id = ctx.pathParams.id;
        if (++arrived === count) release();
        return everyone.then(() => true);
      }
    }
    @controller({ isSingleton: true })
    class Reader {
      @route('GET', ':id', [Writer]) read(state: State, @inject(PATH_PARAMS) { id }) {
        return `${state.id}=${id}`;
      }
    }
    const server = await start({ controllers: [Reader], providersPerReq: [State] });
    const answers: Promise<string>[] = [];
    for (let id = 0; id < count; id++) {
      answers.push(server.raw(`GET /${id} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n`));
      // Connecting all at once would overflow the listen backlog.
      if (id % 100 === 99) while (arrived <= id) await new Promise(setImmediate);
    }
    (await Promise.all(answers)).forEach((answer, id) => expect(answer.split('\r\n\r\n')[1]).to.equal(`${id}=${id}`));
  });
});
