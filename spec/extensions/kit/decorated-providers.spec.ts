import { expect } from 'chai';
import { Application, featureModule, InjectionToken, ModuleManager, rootModule } from 'mortise';
import { decoratedProviders, DecoratorStore } from 'mortise/kit';
import sinon from 'sinon';
import { running } from '../../support/hooks.js';
import { cached, CachedExtension, EventBus, EventsModule, onEvent } from './method-decorators.types.js';

async function start(metadata) {
  @rootModule(metadata)
  class AppModule {}
  const app = await Application.create(AppModule);
  running.add(app);
  return app;
}

function moduleOf(metadata) {
  @featureModule(metadata)
  class OtherModule {}
  return OtherModule;
}

const ITEMS = new InjectionToken('ITEMS');

describe('an @onEvent decorator from the kit', () => {
  afterEach(() => sinon.restore());

  class Mailer {
    #greeting = 'Hello';
    @onEvent('joined')
    @onEvent('returned')
    greet(name) {
      return `${this.#greeting}, ${name}`;
    }
  }
  class Quiet {
    greet() {
      return 'not a listener';
    }
  }
  const heard = async (metadata) => {
    const app = await start({ ...metadata, imports: [EventsModule, ...(metadata.imports ?? [])] });
    return app.get(EventBus).emit('joined', 'Ann');
  };

  for (const [name, metadata] of Object.entries({
    'a class': { providersPerMod: [Mailer] },
    'a subclass': { providersPerMod: [class extends Mailer {}] },
    'a Proxy of a class': { providersPerMod: [new Proxy(Mailer, {})] },
    'a factory': { providersPerMod: [{ token: Mailer, useFactory: () => new Mailer() }] },
    'a value': { providersPerMod: [{ token: Mailer, useValue: new Mailer() }] },
    'a class with an alias': {
      providersPerMod: [
        { token: ITEMS, useClass: Mailer },
        { token: Mailer, useToken: ITEMS },
      ],
    },
    'one item of a multi token': {
      providersPerMod: [Quiet, Mailer].map((useClass) => ({ token: ITEMS, useClass, multi: true })),
    },
    'an App class that a Mod one hides': {
      providersPerApp: [Mailer],
      providersPerMod: [{ token: Mailer, useClass: Quiet }],
    },
    'an App class that two modules list': {
      imports: [moduleOf({ providersPerApp: [Mailer] }), moduleOf({ providersPerApp: [Mailer] })],
    },
  })) {
    it(`calls the method of ${name} once`, async () => {
      expect(await heard(metadata)).to.eql(['Hello, Ann']);
    });
  }

  it('leaves out a provider that is replaced, a fake, and a factory that gives nothing', async () => {
    for (const use of [{ useClass: Quiet }, { useValue: new Quiet() }, { useFactory: () => undefined }]) {
      expect(await heard({ providersPerMod: [Mailer, { token: Mailer, ...use }] })).to.eql([]);
    }
  });

  it('follows live changes', async () => {
    const app = await start({ imports: [EventsModule] });
    const [modules, bus, MailModule] = [
      app.get(ModuleManager),
      app.get(EventBus),
      moduleOf({ providersPerMod: [Mailer] }),
    ];
    await modules.add(MailModule);
    expect(bus.emit('returned', 'Ann')).to.eql(['Hello, Ann']);
    await modules.remove(MailModule);
    expect(bus.emit('returned', 'Ann')).to.eql([]);
  });

  it('warns when its module is missing', async () => {
    sinon.stub(process, 'emitWarning');
    const [warning] = (await start({ providersPerMod: [Mailer] })).live.warnings;
    expect(warning.code).to.equal('UNCLAIMED_DECLARATION');
    expect(warning.message).to.match(/^Mailer\.greet in AppModule has @onEvent\(\).*Import EventsModule\.$/);
  });
});

describe('a @cached decorator from the kit', () => {
  class Rates {
    #calls = 0;
    get calls() {
      return this.#calls;
    }
    set calls(count) {
      this.#calls = count;
    }
    @cached()
    rate(currency) {
      return `${currency} ${++this.#calls}`;
    }
    fresh() {
      return ++this.#calls;
    }
  }
  const startWith = (providersPerApp) =>
    start({ imports: [moduleOf({ providersPerApp })], extensions: [CachedExtension] });

  it("wraps the method of another module's service, and keeps its cache through a change", async () => {
    const app = await startWith([Rates]);
    expect(['EUR', 'GBP', 'EUR'].map((currency) => app.get(Rates).rate(currency))).to.eql(['EUR 1', 'GBP 2', 'EUR 1']);
    await app.get(ModuleManager).add(moduleOf({}));
    expect(app.get(Rates).rate('GBP')).to.equal('GBP 2');
  });

  it('leaves the rest of the service working, private fields included', async () => {
    const rates = (await startWith([Rates])).get(Rates);
    rates.calls = 10;
    expect([rates.fresh(), rates.fresh(), rates.calls]).to.eql([11, 12, 12]);
    expect(rates).to.be.instanceOf(Rates);
    expect([rates.constructor, rates.fresh]).to.eql([Rates, rates.fresh]);
  });

  it('wraps a method that the constructor has bound, on an instance that it has frozen', async () => {
    class FrozenRates extends Rates {
      constructor() {
        super();
        this.rate = this.rate.bind(this);
        Object.freeze(this);
      }
    }
    const rates = (await startWith([FrozenRates])).get(FrozenRates);
    expect([rates.rate('EUR'), rates.rate('EUR')]).to.eql(['EUR 1', 'EUR 1']);
    expect(rates).to.be.instanceOf(FrozenRates);
    expect([Object.keys(rates), 'fresh' in rates]).to.eql([['rate'], true]);
  });

  it('wraps only the decorated items of a multi token', async () => {
    class LiveRates {
      calls = 0;
      rate() {
        return ++this.calls;
      }
    }
    class OtherRates {
      calls = 10;
      @cached()
      rate() {
        return ++this.calls;
      }
    }
    const app = await startWith(
      [Rates, LiveRates, OtherRates].map((useClass) => ({ token: ITEMS, useClass, multi: true })),
    );
    const ask = () => app.get(ITEMS).map((item) => item.rate('EUR'));
    expect([ask(), ask()]).to.eql([
      ['EUR 1', 1, 11],
      ['EUR 1', 2, 11],
    ]);
  });
});

describe('wrapping the items of a multi token', () => {
  it('wraps each once, with the values of its own class', async () => {
    const SUFFIX = new DecoratorStore('@suffix()', { inheritance: 'replace' });
    class Base {
      @SUFFIX.decorator('base') run() {
        return 'ran';
      }
    }
    class Child extends Base {
      @SUFFIX.decorator('child') override run() {
        return 'ran';
      }
    }
    class SuffixExtension {
      init(ctx) {
        for (const { provider, wrap } of decoratedProviders(SUFFIX, ctx.modules)) {
          const wrapper = (method) => () => `${method.call()} ${method.values[0]}`;
          provider.module.decorate(provider.token, (instance) => wrap(instance, wrapper));
        }
      }
    }
    const providersPerApp = [Base, Child, Base].map((useClass) => ({ token: ITEMS, useClass, multi: true }));
    const app = await start({ providersPerApp, extensions: [SuffixExtension] });
    expect(app.get(ITEMS).map((item) => item.run())).to.eql(['ran base', 'ran child', 'ran base']);
  });
});
