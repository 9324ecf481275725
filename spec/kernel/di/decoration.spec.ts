import { setImmediate as tick } from 'node:timers/promises';
import { expect } from 'chai';
import sinon from 'sinon';
import { inject, injectable, InjectionToken, ModuleManager, type ModuleRef, type Token } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, item, LIST, seenBy, start, TEXT, text } from './support.js';

const JOB = new InjectionToken<string>('JOB');
const Jobs = feature('JobsModule', { defines: { levels: [{ name: 'Job', within: 'Mod', context: JOB }] } });

const bracketing = (token: Token = TEXT) => extension(({ root }) => root.decorate(token, (inner) => `[${inner}]`));

class Prices {
  onInit = sinon.spy();
  onDispose = sinon.spy();
}

@injectable()
class Checkout {
  constructor(readonly prices: Prices) {}
}

describe('module.decorate', () => {
  it('wraps a provider of any kind at any level, the context of a scope included', async () => {
    class Word {
      toString = () => 'word';
    }
    const SOURCE = new InjectionToken('SOURCE');
    const uses = [{ useValue: 'word' }, { useClass: Word }, { useToken: SOURCE }, { useFactory: async () => 'word' }];
    const cases = ['App', 'Mod', 'Job'].flatMap((level) => uses.map((use) => [TEXT, level, use]));
    for (const [token, level, use] of [...cases, [JOB, 'Mod', { useValue: '' }]]) {
      let read;
      const reader = extension(({ root, planScope }) => {
        const plan = planScope('Job');
        const resolve = plan.resolver(root, token);
        read = () => resolve(plan.open('word'));
      });
      await start({
        imports: [Jobs, feature('Source', { providersPerApp: [{ token: SOURCE, useValue: 'word' }] })],
        [`providersPer${level}`]: [{ token: TEXT, ...use }],
        extensions: [bracketing(token), reader],
      });
      expect(await read()).to.equal('[word]');
    }
  });

  it('gives the wrapper to every consumer, and runs the hooks once, on the inner instance', async () => {
    const BORROWED = new InjectionToken('BORROWED');
    const Shop = feature('Shop', { providersPerMod: [Prices, Checkout], exports: [Prices, Checkout] });
    let inner;
    const app = await start({
      imports: [Shop],
      providersPerMod: [{ token: BORROWED, useFactory: (checkout) => checkout.prices, deps: [Checkout] }],
      extensions: [extension(({ root }) => root.decorate(Prices, (prices) => new Proxy((inner = prices), {})))],
    });
    expect(app.get(Checkout).prices).to.equal(app.get(Prices)).and.equal(app.get(BORROWED)).and.not.equal(inner);
    await app.close();
    expect([inner.onInit.callCount, inner.onDispose.callCount]).to.eql([1, 1]);
    expect(inner.onDispose.firstCall.thisValue).to.equal(inner);
  });

  it('stacks wrappers in order, gives them their deps, and wraps each item of a multi token', async () => {
    const suffixing = extension(({ root }) => root.decorate(LIST, async (inner, suffix) => inner + suffix, [TEXT]));
    const app = await start({
      providersPerMod: [item('a'), item('b'), text('!')],
      extensions: [bracketing(LIST), suffixing],
    });
    expect(app.get(LIST)).to.eql(['[a]!', '[b]!']);
    expect(app.live.root.find(LIST, 'Mod')[0]!.decoratedBy).to.eql(['TestExtension', 'TestExtension']);
    expect(app.live.root.find(LIST, 'Mod')[0]!.dependencies.map(({ name }) => name)).to.eql(['TEXT']);
  });

  it("leaves another module's own provider of the token alone", async () => {
    const Other = feature('Other', { providersPerMod: [text('other')] });
    const app = await start({ imports: [Other], providersPerMod: [text('root')], extensions: [bracketing()] });
    expect([app.get(TEXT), await seenBy(app, Other, TEXT)]).to.eql(['[root]', 'other']);
  });

  it("wraps the module's own App provider behind a Mod one, but not another module's", async () => {
    const Other = feature('Other');
    const own = await start({
      imports: [Other],
      providersPerApp: [text('app')],
      providersPerMod: [text('mod')],
      extensions: [bracketing()],
    });
    expect([own.get(TEXT), await seenBy(own, Other, TEXT)]).to.eql(['[mod]', '[app]']);
    const Lender = feature('Lender', { providersPerApp: [text('app')] });
    const foreign = await start({ imports: [Lender], providersPerMod: [text('mod')], extensions: [bracketing()] });
    expect([foreign.get(TEXT), await seenBy(foreign, Lender, TEXT)]).to.eql(['[mod]', 'app']);
  });

  it('keeps the wrapper and its consumers through an unrelated change, and the inner instance through any', async () => {
    const caching = (id: string) => {
      const wrapper = extension(({ root }) =>
        root.decorate(Prices, (inner) => Object.assign(new Prices(), { id, inner })),
      );
      return feature(id, { id, extensions: [wrapper] });
    };
    const app = await start({ imports: [caching('v1')], providersPerApp: [Prices, Checkout] });
    const [modules, checkout] = [app.get(ModuleManager), app.get(Checkout)];
    await modules.add(feature('Unrelated'));
    expect(app.get(Checkout)).to.equal(checkout);

    const { inner } = checkout.prices;
    await modules.change((tx) => [tx.remove('v1'), tx.add(caching('v2'))]);
    expect(app.get(Checkout).prices).to.include({ id: 'v2', inner });
    await modules.remove('v2');
    await tick();
    expect(app.get(Checkout).prices).to.equal(inner);
    expect([inner.onInit.callCount, inner.onDispose.callCount]).to.eql([1, 0]);
  });

  it("makes a new wrapper when its extension's settings, or what that injects, are replaced", async () => {
    const SUFFIX = new InjectionToken<string>('SUFFIX');
    @injectable()
    class Suffixing {
      constructor(@inject(SUFFIX) readonly suffix: string) {}

      init({ root, module }) {
        const { prefix } = module.metadata.extensionsMeta;
        root.decorate(TEXT, (inner) => prefix + inner + this.suffix);
      }
    }
    const module = feature('Wrapping', { extensions: [Suffixing] });
    const prefixed = (prefix) => ({ id: 'prefix', module, extensionsMeta: { prefix } });
    const suffixed = (useValue) => feature('Suffix', { id: 'suffix', providersPerApp: [{ token: SUFFIX, useValue }] });
    const app = await start({ imports: [prefixed('<'), suffixed('>')], providersPerMod: [text('word')] });
    await app.get(ModuleManager).change((tx) => [tx.remove('prefix'), tx.add(prefixed('('))]);
    expect(app.get(TEXT)).to.equal('(word>');
    await app.get(ModuleManager).change((tx) => [tx.remove('suffix'), tx.add(suffixed(')'))]);
    expect(app.get(TEXT)).to.equal('(word)');
  });

  it('refuses a decoration that some consumer would miss', async () => {
    const providersPerMod = [text('word')];
    const users = [
      extension(({ root }) => root.get(TEXT)),
      extension(({ root, planScope }) => planScope('Mod').resolverOf(root.find(TEXT, 'Mod')[0]!)),
    ];
    for (const user of users) {
      await rejectsWith(
        start({ providersPerMod, extensions: [user, bracketing()] }),
        'LATE_PROVIDER',
        'decorates TEXT',
        "`before` the group 'TestExtension'",
      );
    }
    const overrider = extension(({ root }) => root.addProvider('Mod', text('other')));
    await rejectsWith(start({ providersPerMod, extensions: [bracketing(), overrider] }), 'LATE_PROVIDER', 'wrapper');
    const app = await start({ providersPerMod });
    expect(() => app.live.root.decorate(TEXT, String)).to.throw(/LATE_PROVIDER.*after the checks/);
  });

  it('checks the token and the deps at start-up', async () => {
    const decorating = (use: (root: ModuleRef) => void) =>
      start({
        providersPerApp: [text('word')],
        providersPerMod: [Prices],
        extensions: [extension(({ root }) => use(root))],
      });
    await rejectsWith(
      decorating((root) => root.decorate(LIST, (list) => list)),
      'MISSING_PROVIDER',
      'decorates LIST',
    );
    await rejectsWith(
      decorating((root) => root.decorate(TEXT, (a, b) => a + b)),
      'INVALID_PROVIDER',
      '`deps`',
    );
    await rejectsWith(
      decorating((root) => root.decorate(TEXT, String, [Prices])),
      'LEVEL_MISMATCH',
      'Prices',
    );
    await rejectsWith(
      decorating((root) => root.decorate(TEXT, String, [TEXT])),
      'CIRCULAR_DEPENDENCY',
    );
  });
});

describe("a token's default provider", () => {
  const withDefault = (use) => new InjectionToken<unknown>('CLOCK', { default: use });
  const consumer = (token: Token) => ({ token: LIST, useFactory: (value) => value, deps: [token] });

  it('is built only if something asks, once for the application, and gives way to any other', async () => {
    const useFactory = sinon.spy((word) => ({ word }));
    const CLOCK = withDefault({ useFactory, deps: [TEXT] });
    await start({ extensions: [extension(({ root }) => root.find(CLOCK, 'Mod'))] });
    expect(useFactory.callCount).to.equal(0);

    const imports = [[], [], [{ token: CLOCK, useValue: 'own' }]].map((own) =>
      feature('M', { providersPerMod: [consumer(CLOCK), ...own] }),
    );
    const app = await start({ imports, providersPerApp: [text('noon')] });
    expect(useFactory.callCount).to.equal(1);
    expect(await Promise.all(imports.map((type) => seenBy(app, type, LIST)))).to.eql([
      { word: 'noon' },
      { word: 'noon' },
      'own',
    ]);
  });

  it('is built in the module that asks, if it has a level below App', async () => {
    const CLOCK = withDefault({ level: 'Mod', useToken: TEXT });
    const imports = ['a', 'b'].map((name) => feature(name, { providersPerMod: [text(name), consumer(CLOCK)] }));
    const app = await start({ imports });
    expect(await Promise.all(imports.map((type) => seenBy(app, type, LIST)))).to.eql(['a', 'b']);
    await rejectsWith(start({ providersPerMod: [consumer(CLOCK)] }), 'MISSING_PROVIDER', 'CLOCK -> TEXT');
    await rejectsWith(start({ providersPerApp: [text('a'), consumer(CLOCK)] }), 'LEVEL_MISMATCH', 'CLOCK');
  });

  it('serves app.get(), and keeps that instance through a change until closing', async () => {
    const CLOCK = withDefault({ useClass: Prices });
    const app = await start({});
    const clock = app.get(CLOCK);
    await app.get(ModuleManager).add(feature('Unrelated'));
    await tick();
    expect(app.get(CLOCK)).to.equal(clock);
    expect(() => app.get(withDefault({ useFactory: async () => 1 }))).to.throw(/INVALID_SCOPE.*async/);
    await app.close();
    expect([clock.onInit.callCount, clock.onDispose.callCount]).to.eql([1, 1]);
  });

  it('does not fail a change that a fresh start would pass', async () => {
    const CLOCK = withDefault({ useToken: TEXT });
    const Words = feature('Words', { providersPerApp: [text('noon')] });
    const app = await start({ imports: [Words] });
    expect(app.get(CLOCK)).to.equal('noon');
    await app.get(ModuleManager).remove(Words);
    expect(() => app.get(CLOCK)).to.throw(/MISSING_PROVIDER/);
  });
});
