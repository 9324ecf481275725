import { expect } from 'chai';
import { type Application, ExtensionGroup, factoryMethod, Feature, InjectionToken, ModuleManager } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { start, warningCodes } from '../di/support.js';
import { extension, feature, namesRun } from './fixtures.js';

const LISTENERS = new Feature('@onEvent()', { owner: 'EventsModule' });
const onEvent = () => (prototype, method) => LISTENERS.mark(prototype.constructor, method);
const messages = (app: Application) => app.live.warnings.map(({ message }) => message);

class Audit {
  @onEvent()
  record() {}
}

describe('claims', () => {
  it('warns once of a decorator that no extension claims, with the fix', async () => {
    const app = await start({ providersPerMod: [Audit, { token: new InjectionToken('again'), useClass: Audit }] });
    expect(warningCodes(app)).to.eql(['UNCLAIMED_DECLARATION']);
    expect(messages(app)).to.eql([
      'Audit.record in AppModule has @onEvent(), which nothing would act on. Import EventsModule.',
    ]);
  });

  it('gathers the uses of one feature in one warning', async () => {
    const user = extension('User', (ctx) => [...'abcdefgh'].forEach((name) => ctx.expect(LISTENERS, {}, name)));
    expect(messages(await start({ extensions: [user] }))).to.eql([
      'a has @onEvent(), which nothing would act on. Import EventsModule. The same goes for b, c, d, e, f, and 2 more.',
    ]);
  });

  it('finds it on every class of the application', async () => {
    class Child extends Audit {}
    class Factory extends Audit {
      @factoryMethod()
      make() {}
    }
    class Listening extends Audit {
      init() {}
    }
    const Module = feature('Module', {});
    LISTENERS.mark(Module);
    for (const [name, metadata] of [
      ['Child.record', { providersPerMod: [Child] }],
      ['Audit.record', { providersPerMod: [new Proxy(Audit, {})] }],
      ['Audit.record', { providersPerMod: [{ token: Audit, useFactory: () => new Audit() }] }],
      ['Audit.record', { providersPerMod: [{ token: Audit, useValue: new Audit() }] }],
      ['Factory.record', { providersPerMod: [{ token: String, useFactory: [Factory, Factory.prototype.make] }] }],
      ['Listening.record', { extensions: [Listening] }],
      ['Module', { imports: [Module] }],
    ]) {
      expect(messages(await start(metadata)).map((message) => message.split(' ')[0])).to.eql([name]);
    }
  });

  it('passes over a class that a fake has replaced', async () => {
    expect(messages(await start({ providersPerMod: [Audit, { token: Audit, useValue: {} }] }))).to.eql([]);
  });

  it('takes a claim for one class, for one token, or for all', async () => {
    class Other extends Audit {}
    const OTHER = new InjectionToken('OTHER');
    const left = async (...subject) => {
      const extensions = [extension('Events', (ctx) => ctx.claim(LISTENERS, ...subject))];
      const app = await start({ providersPerMod: [Audit, { token: OTHER, useClass: Other }], extensions });
      return messages(app).map((message) => message.split('.')[0]);
    };
    expect([await left(Audit), await left(OTHER), await left()]).to.eql([['Other'], ['Audit'], []]);
  });

  it('stops start-up for an unclaimed use of a required feature, whichever extension runs first', async () => {
    const [locked, open] = [{ toString: () => 'The vault' }, {}];
    const LOCKS = new Feature('a lock', {
      owner: 'Locks',
      fix: 'Get a key.',
      isRequired: (subject) => subject === locked,
    });
    const user = extension('User', (ctx) => [ctx.expect(LOCKS, locked), ctx.expect(LOCKS, open, 'The shed')]);
    await rejectsWith(start({ extensions: [user] }), 'MISSING_EXTENSION', 'The vault has a lock', 'Get a key.');
    const app = await start({ extensions: [extension('Locks', (ctx) => ctx.claim(LOCKS, locked)), user] });
    expect(messages(app)).to.eql(['The shed has a lock, which nothing would act on. Get a key.']);
  });

  it("holds a token's multi providers to its feature", async () => {
    const token = new InjectionToken('LISTENERS', { feature: LISTENERS });
    const providersPerMod = [{ token, useValue: 1, multi: true }];
    await rejectsWith(start({ providersPerMod }), 'UNUSED_PROVIDER', 'only EventsModule');
    const app = await start({ providersPerMod, extensions: [extension('Events', (ctx) => ctx.claim(LISTENERS))] });
    expect(app.get(token)).to.eql([1]);
    await rejectsWith(
      start({ providersPerMod: [{ token: Audit, useToken: token }] }),
      'MISSING_PROVIDER',
      'comes with EventsModule',
    );
  });
});

describe('an extension that replaces those of a module', () => {
  const [FIRST, CHECKS] = [new ExtensionGroup('first'), new ExtensionGroup('checks')];
  const Stock = feature('StockModule', {
    providersPerApp: [{ token: String, useValue: 'stock' }],
    extensions: [
      extension('Loose'),
      { extension: extension('StockChecks'), group: CHECKS, before: [FIRST] },
      { extension: extension('StockFirst'), group: FIRST },
    ],
  });
  const own = (entry) =>
    feature('OwnModule', { extensions: [{ extension: extension('Own'), replaces: Stock, ...entry }] });

  it('runs in their place and order, and leaves the rest of the module', async () => {
    const app = await start({ imports: [Stock, own({ group: CHECKS })] });
    expect(namesRun(app)).to.eql(['Loose', 'Own', 'StockFirst', 'Quiet']);
    expect(app.get(String)).to.equal('stock');
    expect(namesRun(await start({ imports: [Stock, own({})] }))).to.eql(['StockChecks', 'StockFirst', 'Own', 'Quiet']);
  });

  it('comes and goes in a change with no warning of a loss, and runs without that module too', async () => {
    const [app, Own] = [await start({ imports: [Stock] }), own({ group: CHECKS })];
    const warnings = [];
    app.events.on('warning', (warning) => warnings.push(warning));
    await app.get(ModuleManager).add(Own);
    expect([warnings, namesRun(app).includes('StockChecks')]).to.eql([[], false]);
    await app.get(ModuleManager).remove(Own);
    expect(namesRun(app)).to.include('StockChecks');
    expect(namesRun(await start({ imports: [Own] }))).to.eql(['Own', 'Quiet']);
  });

  it('is refused if it would replace nothing', async () => {
    const starting = (entry) => start({ imports: [Stock, own(entry)] });
    await rejectsWith(starting({ group: new ExtensionGroup('other') }), 'INVALID_EXTENSION', "'checks', 'first'");
    await rejectsWith(starting({ replaces: 'StockModule' }), 'INVALID_EXTENSION', 'class of a module');
    await rejectsWith(starting({ replaces: undefined }), 'UNDEFINED_CLASS', '`replaces`');
  });
});
