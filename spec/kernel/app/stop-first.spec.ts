import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { inject, injectable, InjectionToken, ModuleManager, optional } from 'mortise';
import { controller, guard, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start as serve } from '../../support/http.js';
import { extension, feature, settle, start } from '../extensions/fixtures.js';

const stopFirst = { stopFirst: true };
const VALUE = new InjectionToken('VALUE');
const fault = new Error('Injected');
const fail = () => Promise.reject(fault);
const never = () => new Promise(() => {});

function page(path: string, handle: (modules: ModuleManager) => unknown) {
  @controller()
  class PageController {
    @route('GET', path)
    get(@inject(ModuleManager) modules) {
      return handle(modules);
    }
  }
  return PageController;
}

describe('handing over a port and a lock file', () => {
  let folder: string;
  let lockFile: string;
  let port: number;
  let stopLoad: (() => Promise<unknown>) | undefined;

  before(() => (folder = mkdtempSync(join(tmpdir(), 'mortise-lock-'))));
  beforeEach(() => {
    lockFile = join(mkdtempSync(join(folder, 'case-')), 'lock');
    port = 0;
  });
  afterEach(() => stopLoad?.());
  after(() => rmSync(folder, { recursive: true }));

  /** A module that takes the lock and then the port, and gives its name on both and on a route. */
  function holder(name: string, { afterLock = (): unknown => 0, afterUnlock = (): unknown => 0, ...metadata } = {}) {
    const lock = {
      token: new InjectionToken('lock'),
      useFactory: () => writeFile(lockFile, name, { flag: 'wx' }).then(() => ({})),
      dispose: () => rm(lockFile).then(afterUnlock),
    };
    class Listener {
      server = createServer((socket) => socket.end(name));
      async onInit() {
        await afterLock();
        await once(this.server.listen(port, '127.0.0.1'), 'listening');
        ({ port } = this.server.address() as AddressInfo);
      }
      onDispose() {
        return once(this.server.close(), 'close');
      }
    }
    return feature(name, { controllers: [page('name', () => name)], providersPerMod: [lock, Listener], ...metadata });
  }

  /** Starts an application, and clients that keep asking another of its modules until `finish`. */
  async function underLoad(Old = holder('Old'), options = {}, controllers = []) {
    class Counter {
      count = 0;
    }
    const counting = page('count', () => settle().then(() => ++server.app.get(Counter).count));
    const server = await serve(
      {
        imports: [{ id: 'holder', module: Old, path: 'holder' }],
        appends: [feature('Other', { controllers: [counting, ...controllers], providersPerApp: [Counter] })],
      },
      options,
    );
    const answers: string[] = [];
    let isLoading = true;
    const ask = async () => answers.push(await server.fetch('/count').then((response) => response.text(), String));
    await Promise.all([ask(), ask(), ask(), ask()]);
    const clients = Array.from({ length: 4 }, async () => {
      while (isLoading) await ask();
    });
    stopLoad = () => ((isLoading = false), Promise.all(clients));
    return {
      ...server,
      modules: server.app.get(ModuleManager),
      holders: async () => [
        readFileSync(lockFile, 'utf8'),
        await text(connect(port, '127.0.0.1')),
        await (await server.fetch('/holder/name')).text(),
      ],
      /** Each request got the next number: none failed, and the counter was never built anew. */
      async finish() {
        await stopLoad();
        expect(answers.toSorted((a, b) => +a - +b)).to.eql(answers.map((_, index) => `${index + 1}`));
        expect(answers.length).to.be.above(4);
      },
    };
  }

  const all = (name: string) => [name, name, name];

  it('fails without stopFirst, and leaves the old module serving', async () => {
    const { modules, holders, finish } = await underLoad();
    expect(await modules.replace('holder', holder('New')).catch(({ code }) => code)).to.equal('EEXIST');
    expect(await holders()).to.eql(all('Old'));
    await finish();
  });

  it('goes through twenty versions and rolls back ten, with no failed request to another module', async () => {
    const { modules, holders, finish, logs } = await underLoad();
    for (let version = 1; version <= 20; version++) {
      await modules.replace('holder', holder(`V${version}`), stopFirst);
      expect([await holders(), modules.historyLength]).to.eql([all(`V${version}`), Math.min(version, 10)]);
    }
    for (let version = 19; version >= 10; version--) {
      await modules.rollback();
      expect([await holders(), modules.historyLength]).to.eql([all(`V${version}`), version - 10]);
    }
    await finish();
    expect(logs.filter((line) => !line.startsWith('info'))).to.eql([]);
  }).timeout(20_000);

  it('has no routes in between, and keeps later changes waiting', async () => {
    let during;
    const { modules, holders, finish, fetch } = await underLoad();
    const afterLock = async () => (during = (await fetch('/holder/name')).status);
    await Promise.all([
      modules.replace('holder', holder('New', { afterLock }), stopFirst),
      modules.replace('holder', holder('Newer'), stopFirst),
    ]);
    expect([during, await holders(), modules.historyLength]).to.eql([404, all('Newer'), 2]);
    await finish();
  });

  const withInit = (init) => ({ extensions: [extension('BadExtension', init)] });
  const failures = {
    'a missing export': ['INVALID_EXPORT', () => ({ exports: [VALUE] })],
    'a route conflict': ['ROUTE_CONFLICT', () => ({ controllers: [page('a', String), page('a', String)] })],
    'a throw in init': [fault, () => withInit(fail)],
    'a throw in onInit, with the lock taken': [fault, () => ({ afterLock: fail })],
    'an onInit that never ends': ['HOOK_TIMEOUT', () => ({ afterLock: never })],
    'a change inside onInit': ['CHANGE_INSIDE_CHANGE', (modules) => ({ afterLock: () => modules.rollback() })],
    'a throw in onCommit, with both taken': [fault, () => withInit((ctx) => void ctx.onCommit(fail))],
  } as const;
  for (const [name, [expected, flaw]] of Object.entries(failures)) {
    it(`puts the old module back after ${name}`, async () => {
      const options = expected === 'HOOK_TIMEOUT' ? { hookTimeoutMs: 500 } : {};
      const { modules, holders, finish } = await underLoad(holder('Old'), options);
      const replaced = modules.replace('holder', holder('Bad', flaw(modules)), stopFirst);
      if (typeof expected === 'string') await rejectsWith(replaced, expected);
      else expect(await replaced.catch((error) => error)).to.equal(fault);

      expect([await holders(), modules.historyLength]).to.eql([all('Old'), 0]);
      await modules.replace('holder', holder('New'), stopFirst);
      expect(await holders()).to.eql(all('New'));
      await finish();
    });
  }

  it('never stops the old module if the removal fails', async () => {
    let stops = 0;
    const { modules, holders, finish } = await underLoad(holder('Old', { afterUnlock: () => stops++ }));
    const needsOld = (ctx) => (ctx.modules.some(({ id }) => id === 'holder') ? undefined : fail());
    await modules.add(feature('Watcher', withInit(needsOld)));
    expect(await modules.replace('holder', holder('New'), stopFirst).catch((error) => error)).to.equal(fault);
    expect([await holders(), stops, modules.historyLength]).to.eql([all('Old'), 0, 1]);
    await finish();
  });

  for (const [name, afterUnlock] of Object.entries({ throws: fail, 'never ends': never })) {
    it(`goes on, and reports it, if the old module's disposal ${name}`, async () => {
      const { modules, holders, finish, logs } = await underLoad(holder('Old', { afterUnlock }), {
        hookTimeoutMs: 500,
      });
      await modules.replace('holder', holder('New'), stopFirst);
      expect(await holders()).to.eql(all('New'));
      expect(logs.join()).to.include('The `dispose` of lock failed');
      await finish();
    });
  }

  it('says so if the old module cannot come back either, and lets a rollback try again', async () => {
    const afterUnlock = () => writeFile(lockFile, 'Another process');
    const { modules, holders, finish, fetch } = await underLoad(holder('Old', { afterUnlock }));
    const error = await modules.replace('holder', holder('New'), stopFirst).catch((error) => error);

    expect(error.code).to.equal('MODULE_NOT_RESTORED');
    expect(error.message).to.include('without Old (holder)');
    expect(error.cause.errors.map(({ code }) => code)).to.eql(['EEXIST', 'EEXIST']);
    expect([(await fetch('/holder/name')).status, modules.historyLength]).to.eql([404, 1]);
    await rm(lockFile);
    await modules.rollback();
    expect([await holders(), modules.historyLength]).to.eql([all('Old'), 0]);
    await finish();
  });

  it('keeps the new module and the history if a rollback fails', async () => {
    let isBroken = false;
    const { modules, holders, finish } = await underLoad(holder('Old', { afterLock: () => isBroken && fail() }));
    await modules.replace('holder', holder('New'), stopFirst);
    isBroken = true;
    expect(await modules.rollback().catch((error) => error)).to.equal(fault);
    expect([await holders(), modules.historyLength]).to.eql([all('New'), 1]);
    isBroken = false;
    await modules.rollback();
    expect(await holders()).to.eql(all('Old'));
    await finish();
  });

  it("lets the old module's request finish while it still holds the lock", async () => {
    let replaced;
    const slow = page('slow', async (modules) => {
      replaced = modules.replace('holder', holder('New'), stopFirst);
      while (modules.list().some(({ name }) => name === 'Old')) await settle();
      await (await server.fetch('/holder/slow')).text();
      return readFileSync(lockFile, 'utf8');
    });
    const server = await underLoad(holder('Old', { controllers: [slow] }));
    expect(await (await server.fetch('/holder/slow')).text()).to.equal('Old');
    await replaced;
    expect(await server.holders()).to.eql(all('New'));
    await server.finish();
  });

  it("answers another module's handler that awaits it, once the drain deadline has passed", async () => {
    const upgrade = page('upgrade', (modules) =>
      modules.replace('holder', holder('New'), stopFirst).then(() => 'Done'),
    );
    const { holders, finish, fetch } = await underLoad(holder('Old'), { drainTimeoutMs: 50 }, [upgrade]);
    expect([await (await fetch('/upgrade')).text(), await holders()]).to.eql(['Done', all('New')]);
    await finish();
  });

  it('starts neither module if the application closes in between', async () => {
    let closed;
    const { app } = await serve({
      imports: [holder('Old', { id: 'old', afterUnlock: () => void (closed = app.close()) })],
    });
    await rejectsWith(app.get(ModuleManager).replace('old', holder('New'), stopFirst), 'APPLICATION_CLOSED');
    await closed;
    expect(existsSync(lockFile)).to.equal(false);
  });
});

describe('stopFirst and the modules that stay', () => {
  const New = feature('New', {});
  const offer = (more = {}) => feature('Old', { providersPerApp: [{ token: VALUE, useValue: 1, ...more }] });

  @injectable()
  class Needs {
    constructor(@inject(VALUE) readonly value) {}
  }
  @injectable()
  class Wants {
    constructor(@optional() @inject(VALUE) readonly value) {}
  }
  @controller()
  class WantsController extends Wants {
    @route('GET', '')
    get() {
      return this.value;
    }
  }
  @guard()
  class WantsGuard extends Wants {
    canActivate = () => !this.value;
  }
  const dependants = {
    'is a controller that injects it': [offer(), { controllers: [WantsController] }],
    'is a guard that injects it': [offer(), { guards: [WantsGuard], controllers: [page('', String)] }],
    'needs it': [offer(), { providersPerMod: [Needs] }],
    'could do without it': [offer(), { providersPerMod: [Wants] }],
    'has a fallback': [offer(), { providersPerApp: [Needs, { token: VALUE, useValue: 2, fallback: true }] }],
    'gets it as one of a multi token': [
      offer({ multi: true }),
      { providersPerApp: [Needs, { token: VALUE, useValue: 2, multi: true }] },
    ],
    'lasts for a request': [offer(), { providersPerReq: [Wants] }],
  } as const;
  for (const [name, [Old, metadata]] of Object.entries(dependants)) {
    it(`is refused if a provider ${name}`, async () => {
      const { app } = await serve({ imports: [Old], ...metadata });
      const { live } = app;
      const error = await app
        .get(ModuleManager)
        .replace(Old, New, stopFirst)
        .catch((error) => error);
      expect(error.code).to.equal('MODULE_IN_USE');
      expect(error.message).to.match(/Old cannot stop first: (Needs|Wants\w*) in AppModule depends on its VALUE/);
      expect(app.live).to.equal(live);
    });
  }

  it('is refused if the id names only one import of the module', async () => {
    const Old = offer();
    const app = await start({ imports: [{ id: 'old', module: Old }, feature('Shop', { imports: [Old] })] });
    const error = await app
      .get(ModuleManager)
      .replace('old', New, stopFirst)
      .catch((error) => error);
    expect(error.message).to.include('MODULE_IN_USE: Old cannot stop first: Shop imports it too.');
  });

  it('allows an App provider that another module, or another instance, declares too', async () => {
    class Pool {}
    const user = { token: VALUE, useFactory: (pool) => ({ pool }), deps: [Pool] };
    const Old = feature('Old', { providersPerApp: [Pool] });
    const instance = (id) => ({ id, module: Old, providersPerMod: [{ token: Needs, useValue: id }] });
    for (const imports of [
      [feature('Twin', { providersPerApp: [Pool] }), instance('old')],
      [instance('old'), instance('other')],
    ]) {
      const app = await start({ imports, providersPerMod: [user] });
      const before = app.get(VALUE);
      await app.get(ModuleManager).replace('old', New, stopFirst);
      expect(app.get(VALUE)).to.equal(before);
    }
  });
});
