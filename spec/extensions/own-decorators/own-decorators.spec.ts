import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { Application, featureModule, injectable, InjectionToken, ModuleManager, rootModule } from 'mortise';
import { controller, route } from 'mortise/rest';
import sinon from 'sinon';
import ts from 'typescript';
import { rejectsWith } from '../../support/errors.js';
import { running } from '../../support/hooks.js';
import { start as serve } from '../../support/http.js';
import { cached, CachingModule } from './cached.types.js';
import { EventBus, EventsModule, onEvent } from './on-event.types.js';

function moduleOf(metadata = {}) {
  @featureModule(metadata)
  class Plugin {}
  return Plugin;
}

async function start(metadata) {
  @rootModule(metadata)
  class Root {}
  const app = await Application.create(Root, { strict: true });
  running.add(app);
  return { app, modules: app.get(ModuleManager) };
}

describe("a third party's @onEvent", () => {
  let heard;
  beforeEach(() => (heard = []));

  function listener(label, body = (): unknown => undefined) {
    class Listener {
      readonly #label = label;
      @onEvent('created')
      @onEvent('renamed')
      async hear(payload) {
        await body();
        heard.push(`${this.#label} ${payload}`);
      }
      onDispose() {
        heard.push(`${label} disposed`);
      }
    }
    return Listener;
  }

  it("calls the methods of every module's providers: private, inherited and multi ones too", async () => {
    const ITEMS = new InjectionToken('ITEMS');
    class Inherited extends listener('inherited') {}
    const items = ['one', 'two'].map((label) => ({ token: ITEMS, useClass: listener(label), multi: true }));
    const { app } = await start({
      imports: [EventsModule, moduleOf({ providersPerMod: [listener('private')] })],
      providersPerApp: [Inherited, ...items],
    });
    await app.get(EventBus).emit('renamed', 7);
    await app.get(EventBus).emit('deleted', 8);
    expect(heard).to.eql(['private 7', 'inherited 7', 'one 7', 'two 7']);
  });

  it('follows modules as they come, go and return, and ignores a change that fails', async () => {
    const { app, modules } = await start({ imports: [EventsModule], providersPerMod: [listener('root')] });
    const bus = app.get(EventBus);
    const Plugin = moduleOf({ providersPerMod: [listener('plugin')] });
    const broken = { token: new InjectionToken('BROKEN'), useFactory: () => Promise.reject(new Error('Broken')) };

    await modules.add(Plugin);
    await bus.emit('created', 1);
    await modules.remove(Plugin);
    await bus.emit('created', 2);
    const failure = await modules.add(moduleOf({ providersPerMod: [listener('failed'), broken] })).catch(String);
    await bus.emit('created', 3);
    await modules.rollback();
    await bus.emit('created', 4);
    await app.close();
    await bus.emit('created', 5);

    expect(failure).to.include('Broken');
    const events = heard.filter((line) => !line.endsWith('disposed'));
    expect(events).to.eql(['plugin 1', 'root 1', 'root 2', 'root 3', 'plugin 4', 'root 4']);
  });

  it("keeps a removed listener's provider open until it has ended", async () => {
    let finish;
    const Plugin = moduleOf({
      providersPerMod: [listener('slow', () => new Promise((resolve) => (finish = resolve)))],
    });
    const { app, modules } = await start({ imports: [EventsModule, Plugin] });
    const emitting = app.get(EventBus).emit('created', 1);
    await modules.remove(Plugin);
    await new Promise(setImmediate);
    finish();
    await emitting;
    await app.close();
    expect(heard).to.eql(['slow 1', 'slow disposed']);
  });

  it('is reported without its module', async () => {
    const starting = start({ providersPerMod: [listener('deaf')] });
    await rejectsWith(starting, 'UNCLAIMED_DECLARATION', 'Listener.hear in Root has @onEvent()', 'Import EventsModule');
  });
});

describe("a third party's @cached", () => {
  let calls;
  beforeEach(() => (calls = []));
  afterEach(() => sinon.restore());

  const CURRENCY = new InjectionToken<string>('CURRENCY');
  class Rates {
    #count = 0;
    constructor(readonly currency = 'EUR') {}
    @cached(1_000)
    async of(day) {
      if (day === 'never') throw new Error(`No rate ${++this.#count}`);
      return `${this.currency} ${day} ${++this.#count}`;
    }
    count() {
      return this.#count;
    }
    onInit() {
      calls.push('init');
    }
    onDispose() {
      calls.push('dispose');
    }
  }
  @injectable()
  class Prices {
    constructor(readonly rates: Rates) {}
  }
  const RatesModule = moduleOf({ providersPerMod: [Rates], exports: [Rates] });
  const shop = { imports: [CachingModule, RatesModule], providersPerMod: [Prices] };

  it("repeats the results of another module's service, by argument, until they expire", async () => {
    const { rates } = (await start(shop)).app.get(Prices);
    const clock = sinon.useFakeTimers({ toFake: ['Date'] });
    const results = [await rates.of('mon'), await rates.of('tue'), await rates.of('mon')];
    clock.tick(1_000);
    expect([...results, await rates.of('mon')]).to.eql(['EUR mon 1', 'EUR tue 2', 'EUR mon 1', 'EUR mon 3']);
    expect([await rates.of('never').catch(String), await rates.of('never').catch(String), rates.count()]).to.eql([
      'Error: No rate 4',
      'Error: No rate 5',
      5,
    ]);
  });

  it('keeps the cache and its consumers through an unrelated change, and runs hooks once', async () => {
    sinon.useFakeTimers({ toFake: ['Date'] });
    const { app, modules } = await start(shop);
    const prices = app.get(Prices);
    await prices.rates.of('mon');
    await modules.add(moduleOf());
    expect(app.get(Prices)).to.equal(prices);
    expect(await app.get(Rates).of('mon')).to.equal('EUR mon 1');
    await app.close();
    expect(calls).to.eql(['init', 'dispose']);
  });

  it('forgets it when the service is rebuilt', async () => {
    const { app, modules } = await start({
      imports: [CachingModule, moduleOf({ providersPerApp: [{ token: CURRENCY, useValue: 'EUR', fallback: true }] })],
      providersPerMod: [{ token: Rates, useFactory: (currency) => new Rates(currency), deps: [CURRENCY] }],
    });
    await app.get(Rates).of('mon');
    await modules.add(moduleOf({ providersPerApp: [{ token: CURRENCY, useValue: 'USD' }] }));
    expect(await app.get(Rates).of('mon')).to.equal('USD mon 1');
  });

  it('reaches a handler, and a service that a change brings', async () => {
    sinon.useFakeTimers({ toFake: ['Date'] });
    @controller()
    class RatesController {
      @route('GET', 'rate')
      read(rates: Rates) {
        return rates.of('mon');
      }
    }
    const { app, fetch } = await serve({ imports: [CachingModule] });
    const module = moduleOf({ imports: [RatesModule], controllers: [RatesController] });
    await app.get(ModuleManager).add({ module, path: '' });
    const read = async () => (await fetch('/rate')).text();
    expect([await read(), await read()]).to.eql(['EUR mon 1', 'EUR mon 1']);
  });

  it('wraps an App service that a Mod one hides in its own module', async () => {
    const { app } = await start({
      imports: [CachingModule, moduleOf({ providersPerApp: [Rates], providersPerMod: [Rates] })],
    });
    const rates = app.get(Rates);
    expect([await rates.of('mon'), await rates.of('mon')]).to.eql(['EUR mon 1', 'EUR mon 1']);
  });

  it('is reported without its module', async () => {
    await rejectsWith(start({ imports: [RatesModule] }), 'UNCLAIMED_DECLARATION', 'Rates.of', 'Import CachingModule.');
  });
});

describe('the source of those two', () => {
  /** Whatever gets round the compiler, or round the public entry points. */
  function escapesIn(text) {
    const found = [...(text.match(/@ts-\w+/g) ?? [])];
    const visit = (node) => {
      const isCast = ts.isAssertionExpression(node) || ts.isNonNullExpression(node);
      const isPrivate = ts.isImportDeclaration(node) && !/^mortise(\/\w+)?$/.test(node.moduleSpecifier.text);
      if (isCast || isPrivate || node.kind === ts.SyntaxKind.AnyKeyword) found.push(node.getText());
      node.forEachChild(visit);
    };
    visit(ts.createSourceFile('source.ts', text, ts.ScriptTarget.Latest, true));
    return found;
  }

  it('has no cast, no `any`, and no import but public entry points', () => {
    for (const name of ['on-event', 'cached']) {
      expect(escapesIn(readFileSync(new URL(`${name}.types.ts`, import.meta.url), 'utf8'))).to.eql([]);
    }
    expect(escapesIn("import '../kernel.js'; let a: any = b! + (c as D); // @ts-ignore")).to.have.length(5);
  });
});
