import { expect } from 'chai';
import { inject, InjectionToken, ModuleManager } from 'mortise';
import { Logger, LoggerModule } from 'mortise/logger';
import { controller, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { RecordingLogger, start } from '../../support/http.js';
import { extension, feature, settle, start as startBare } from '../extensions/fixtures.js';

const VALUE = new InjectionToken('VALUE');
const never = () => new Promise(() => {});

class Counter {
  count = 0;
}

/** A module with one route, whose handler gets the instance of `token`. */
function page(name, path, handle = (_): unknown => name, token: unknown = ModuleManager, metadata = {}) {
  @controller()
  class PageController {
    @route('GET', path)
    get(@inject(token) value) {
      return handle(value);
    }
  }
  return feature(name, { controllers: [PageController], ...metadata });
}

async function serve(metadata = {}, options?) {
  const Home = page('Home', 'count', (counter) => `${++counter.count}`, Counter, { providersPerRou: [Counter] });
  const server = await start({ ...metadata, appends: [Home, ...(metadata.appends ?? [])] }, options);
  const text = async (path) => (await server.fetch(path)).text();
  const status = async (path) => (await server.fetch(path)).status;
  return { ...server, Home, modules: server.app.get(ModuleManager), text, status };
}

describe('changing modules while serving', () => {
  const Blog = page('Blog', 'posts');
  const blog = { id: 'blog', module: Blog, path: 'blog' };

  it('switches routes, and keeps a Rou instance as long as its route', async () => {
    const { modules, text, status, Home } = await serve();
    expect(await text('/count')).to.equal('1');
    await modules.add(blog);
    expect([await text('/blog/posts'), await text('/count')]).to.eql(['Blog', '2']);
    await modules.remove(Home);
    expect(await status('/count')).to.equal(404);
    await modules.rollback();
    expect(await text('/count')).to.equal('1');
  });

  it('lets a handler await the removal of its own module, whose providers close after it', async () => {
    const events = [];
    const pool = { token: VALUE, useFactory: () => ({ onDispose: () => events.push('disposed') }) };
    const leave = async (modules) => {
      await modules.remove('self');
      await settle();
      events.push('answered');
      return 'gone';
    };
    const Self = page('Self', 'leave', leave, ModuleManager, { id: 'self', providersPerMod: [pool] });
    const { text, status } = await serve({ appends: [Self] });
    expect([await text('/leave'), await status('/leave')]).to.eql(['gone', 404]);
    expect(events).to.eql(['answered', 'disposed']);
  });

  it('logs each change once, and warns when an extension leaves', async () => {
    const { modules, logs } = await serve();
    const Audit = feature('Audit', { extensions: [extension('AuditExtension')] });
    logs.length = 0;
    await modules.change((tx) => [tx.add(blog), tx.add(Audit)]);
    await modules.remove('blog');
    await modules.rollback();
    await modules.remove(Audit);
    expect(logs).to.eql([
      'info: Changed modules: added Blog (blog), Audit; removed nothing.',
      'info: Changed modules: added nothing; removed Blog (blog).',
      'info: Rolled back: added Blog (blog); removed nothing.',
      'warn: EXTENSION_REMOVED: This change took Audit away, so AuditExtension acts on no part of the application.',
      'info: Changed modules: added nothing; removed Audit.',
    ]);
  });

  it('logs the change that takes logging away', async () => {
    const logger = new RecordingLogger();
    const app = await startBare({ imports: [LoggerModule], providersPerApp: [{ token: Logger, useValue: logger }] });
    await app.get(ModuleManager).remove(LoggerModule);
    expect(logger.lines.join()).to.include('EXTENSION_REMOVED').and.include('removed LoggerModule');
  });

  describe('a change that fails leaves the application untouched', () => {
    const fault = new Error('Injected');
    const fail = () => {
      throw fault;
    };
    const add = (metadata) => (tx) => tx.add(feature('Bad', metadata));
    const factory = (useFactory, deps = []) => add({ providersPerMod: [{ token: Counter, useFactory, deps }] });
    const stages = {
      'the edit': (run) => () => run(),
      init: (run) => add({ extensions: [extension('BadExtension', run)] }),
      'a factory': (run) => factory(() => run()),
      onInit: (run) => factory(() => ({ onInit: run })),
      onCommit: (run) => add({ extensions: [extension('BadExtension', (ctx) => void ctx.onCommit(run))] }),
    };
    const offer = (useValue) => ({ providersPerMod: [{ token: VALUE, useValue }], exports: [VALUE] });
    const Db = feature('Db', { id: 'db', ...offer(1) });
    const twins = (tx) => [1, 2].map((n) => tx.add({ module: Db, providersPerMod: offer(n).providersPerMod }));
    const cases = [
      ['an unknown id', 'UNKNOWN_MODULE', (tx) => tx.remove('nope')],
      ['an unknown parent', 'UNKNOWN_MODULE', (tx) => tx.add(Blog, { to: 'nope' })],
      ['an ambiguous parent', 'AMBIGUOUS_MODULE', (tx) => [twins(tx), tx.add(Blog, { to: Db })]],
      ["an entry's duplicate id", 'DUPLICATE_MODULE_ID', (tx) => tx.add({ id: 'db', module: Blog })],
      ["a class's duplicate id", 'DUPLICATE_MODULE_ID', add({ id: 'db' })],
      ['a repeated import', 'DUPLICATE_MODULE_ID', (tx) => tx.add(Db)],
      ['removing the root', 'ROOT_REMOVED', (tx) => tx.remove('root')],
      ['removing needed exports', 'MISSING_PROVIDER', (tx) => tx.remove('db')],
      ['something that is no module', 'NOT_A_MODULE', (tx) => tx.add(Counter)],
      ['an unknown key', 'UNKNOWN_MODULE_KEY', add({ controlers: [] })],
      ['a collision', 'PROVIDER_COLLISION', add(offer(2))],
      ['a route conflict', 'ROUTE_CONFLICT', (tx) => tx.add(page('Rival', 'count'), { append: true })],
      ...Object.entries(stages).flatMap(([stage, at]) => [
        [`a throw in ${stage}`, fault, at(fail)],
        [`${stage} never ending`, 'HOOK_TIMEOUT', at(never)],
        [`a change inside ${stage}`, 'CHANGE_INSIDE_CHANGE', (tx, m) => at(() => settle().then(() => m.add(Blog)))(tx)],
      ]),
    ];

    for (const [name, expected, edit] of cases) {
      it(name, async () => {
        let open = 0;
        const useFactory = () => ({ onInit: () => void open++, onDispose: () => void open-- });
        const resource = { token: new InjectionToken('resource'), useFactory };
        const user = { token: new InjectionToken('user'), useFactory, deps: [VALUE] };
        const { app, modules, text, status, logs, Home } = await serve(
          { id: 'root', imports: [Db], providersPerMod: [user] },
          { hookTimeoutMs: expected === 'HOOK_TIMEOUT' ? 30 : undefined },
        );
        expect(await text('/count')).to.equal('1');
        const state = () => [app.live, app.get(user.token), modules.historyLength, open, logs.length];
        const before = state();

        const change = modules.change((tx) => {
          tx.add({ ...blog, providersPerMod: [resource] });
          if (expected !== 'ROUTE_CONFLICT') tx.remove(Home);
          return edit(tx, modules);
        });
        if (expected === fault) expect(await change.catch((error) => error)).to.equal(fault);
        else await rejectsWith(change, expected);

        expect(state()).to.have.ordered.members(before);
        expect([await text('/count'), await status('/blog/posts')]).to.eql(['2', 404]);
        await modules.add(blog);
        expect([await text('/count'), await text('/blog/posts')]).to.eql(['3', 'Blog']);
      });
    }
  });

  it('answers from the old generation while a commit hook waits', async () => {
    const { modules, status } = await serve();
    let during;
    const Slow = extension('Slow', (ctx) => void ctx.onCommit(async () => (during = await status('/blog/posts'))));
    await modules.change((tx) => [tx.add(blog), tx.add(feature('Waiting', { extensions: [Slow] }))]);
    expect([during, await status('/blog/posts')]).to.eql([404, 200]);
  });
});
