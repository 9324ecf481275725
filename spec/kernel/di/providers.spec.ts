import { expect } from 'chai';
import {
  factoryMethod,
  forwardRef,
  inject,
  injectable,
  InjectionToken,
  methodFactory,
  type Provider,
  Providers,
} from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, item, lender, LIST, named, seenBy, start, TEXT, text } from './support.js';

class Clock {}

describe('tokens', () => {
  it('tells apart classes, and injection tokens, that share a name', async () => {
    const tokens = [named('Same'), named('Same'), new InjectionToken('same'), new InjectionToken('same')];
    const app = await start({ providersPerMod: tokens.map((token, useValue) => ({ token, useValue })) });
    expect(tokens.map((token) => app.get(token))).to.deep.equal([0, 1, 2, 3]);
  });

  it('takes an abstract class as a token', async () => {
    abstract class Store {}
    class DiskStore extends Store {}
    const app = await start({ providersPerMod: [{ token: Store, useClass: DiskStore }] });
    expect(app.get(Store)).to.be.instanceOf(DiskStore);
  });

  it('reads a forwardRef at start-up, wherever a token or a class goes', async () => {
    const later = forwardRef(() => Later);
    @injectable()
    class Early {
      constructor(@inject(later) readonly later: unknown) {}
    }
    const providersPerMod = [Early, later, { token: forwardRef(() => Clock), useToken: later }];
    class Later {}
    const app = await start({ providersPerMod });
    expect(app.get(Early).later).to.be.instanceOf(Later).and.equal(app.get(Clock));
  });
});

describe('providers', () => {
  it('gives a value as it is, even if it is falsy or a promise', async () => {
    for (const useValue of [0, '', false, null, undefined, Promise.resolve(1)]) {
      const app = await start({ providersPerApp: [{ token: Clock, useValue }] });
      expect(app.get(Clock)).to.equal(useValue);
    }
  });

  it('calls a factory with its deps, and awaits it before building its dependants', async () => {
    const NAME = new InjectionToken<string>('NAME');
    const app = await start({
      providersPerMod: [
        {
          token: TEXT,
          useFactory: (name, clock) => `${name} ${clock}`,
          deps: [NAME, { token: Clock, optional: true }],
        },
        { token: NAME, useFactory: () => Promise.resolve('async') },
      ],
    });
    expect(app.get(TEXT)).to.equal('async undefined');
  });

  it("injects a factory method's parameters and its class's", async () => {
    @injectable()
    class Factories {
      constructor(readonly clock: Clock) {}

      @factoryMethod()
      make(@inject(LIST) list: string[]) {
        return Promise.resolve(`${this.clock.constructor.name} ${list.join()}`);
      }
    }
    const app = await start({
      providersPerMod: [Clock, item('a'), { token: TEXT, useFactory: [Factories, Factories.prototype.make] }],
    });
    expect(app.get(TEXT)).to.equal('Clock a');
    expect(methodFactory).to.equal(factoryMethod);
  });

  it('takes a Providers builder wherever it takes an array', async () => {
    abstract class Alias {}
    const providers = new Providers()
      .useValue(LIST, 'a', { multi: true })
      .useClass(Clock, Clock)
      .useToken(Alias, Clock)
      .useFactory(TEXT, (list: string[]) => list.join(), [LIST]);
    // @ts-expect-error -- the value must fit the token
    new Providers().useValue(TEXT, 1);
    expect([...providers]).to.have.length(4);
    const imports = [{ module: feature('Plain'), providersPerApp: providers }];
    for (const metadata of [{ providersPerMod: providers }, { imports }]) {
      const app = await start(metadata);
      expect(app.get(TEXT)).to.equal('a');
      expect(app.get(Alias)).to.equal(app.get(Clock));
    }
  });

  class Unmarked {
    make() {}
  }
  const malformed: [unknown, string][] = [
    ['Clock', 'must be a class, or an object'],
    [null, 'must be a class, or an object'],
    [{ token: TEXT }, 'one of useClass, useValue'],
    [{ token: TEXT, useValue: 1, useToken: LIST }, 'one of useClass, useValue'],
    [{ token: 'text', useValue: 1 }, 'neither a class nor an InjectionToken'],
    [{ token: TEXT, useValue: 1, mutli: true }, 'unknown key `mutli`'],
    [{ token: TEXT, useClass: LIST }, '`useClass` that is not a class'],
    [{ token: TEXT, useClass: Clock, deps: [LIST] }, '`deps`'],
    [{ token: TEXT, useFactory: (clock: Clock) => clock }, 'more parameters than `deps`'],
    [{ token: TEXT, useFactory: () => 1, deps: [null] }, 'neither a class nor an InjectionToken'],
    [{ token: TEXT, useFactory: [Unmarked, Unmarked.prototype.make] }, '@factoryMethod()'],
  ];
  it('refuses a malformed provider, naming its list and the problem', async () => {
    for (const [provider, problem] of malformed) {
      const starting = start({ providersPerMod: [provider as Provider] });
      await rejectsWith(starting, 'INVALID_PROVIDER', "AppModule's providersPerMod", problem);
    }
  });

  it('refuses a provider that would change what is already built, or that comes after the checks', async () => {
    const late = extension(async ({ root }) => {
      await root.get(TEXT);
      root.addProvider('Mod', text('late'));
    });
    await rejectsWith(start({ providersPerApp: [text('a')], extensions: [late] }), 'LATE_PROVIDER', 'TEXT', 'before');
    const app = await start({});
    expect(() => app.live.root.addProvider('Mod', Clock)).to.throw(/LATE_PROVIDER.*after the checks/);
  });

  it('describes its providers to extensions', async () => {
    class FastClock {}
    const clock = { token: Clock, useClass: FastClock };
    const app = await start({ providersPerMod: [text('a', true), { token: TEXT, useToken: Clock }, clock] });
    const [replaced, alias, built] = app.live.root.providers;
    expect(replaced).to.include({ token: TEXT, kind: 'value', fallback: true, multi: false, active: false });
    expect(built).to.include({ name: 'Clock (FastClock)', kind: 'class', useClass: FastClock, level: 'Mod' });
    expect(alias).to.include({ kind: 'alias', active: true, module: app.live.root });
    expect(alias!.dependencies).to.have.members([built]);
  });
});

describe('multi providers', () => {
  it('gathers them over levels and imports, outermost first, each once', async () => {
    const Base = feature('Base', { providersPerMod: [item('base')], exports: [LIST] });
    const Left = feature('Left', { imports: [Base], providersPerMod: [item('left')], exports: [Base, LIST] });
    const Leaf = feature('Leaf', { imports: [Left, Base], providersPerMod: [item('own'), item('own')] });
    const app = await start({
      imports: [Leaf],
      providersPerApp: [item('app')],
      providersPerMod: [item('root')],
      exports: [LIST],
    });
    expect(await seenBy(app, Leaf, LIST)).to.deep.equal(['app', 'root', 'base', 'left', 'own', 'own']);
  });

  it('counts a class once when two modules both add it at App', async () => {
    const adds = (name: string) => feature(name, { providersPerApp: [{ token: LIST, useClass: Clock, multi: true }] });
    expect((await start({ imports: [adds('A'), adds('B')] })).get(LIST)).to.have.length(1);
  });

  it('refuses a token with both multi and single providers', async () => {
    const imports = [feature('Many', { providersPerMod: [item('a')] })];
    const starting = start({ imports, providersPerMod: [{ token: LIST, useValue: [] }] });
    await rejectsWith(starting, 'MIXED_MULTI', 'LIST is a multi provider in Many', 'AppModule');
  });

  it('refuses them when the module that acts on their token is absent', async () => {
    const Hooks = feature('HooksModule');
    const token = new InjectionToken('HOOKS', { owner: () => Hooks });
    const providersPerApp = [{ token, useValue: 1, multi: true }];
    await rejectsWith(start({ providersPerApp }), 'UNUSED_PROVIDER', 'AppModule', 'HOOKS', 'HooksModule');
    expect((await start({ providersPerApp, imports: [Hooks] })).get(token)).to.deep.equal([1]);
  });
});

describe('fallback providers', () => {
  const Defaults = feature('Defaults', { providersPerApp: [text('default', true)] });

  it('applies when nothing else provides the token', async () => {
    expect((await start({ imports: [Defaults] })).get(TEXT)).to.equal('default');
  });

  it('gives way to any other provider, whatever the order or level, with no collision', async () => {
    const Real = feature('Real', { providersPerApp: [text('Real')] });
    const Weak = feature('Weak', { providersPerMod: [text('weak', true)], exports: [TEXT] });
    for (const metadata of [
      { imports: [Real, Defaults] },
      { imports: [Defaults, Real] },
      { imports: [lender('Real'), Weak] },
      { imports: [Real], providersPerMod: [text('own', true)] },
    ]) {
      expect((await start(metadata)).get(TEXT)).to.equal('Real');
    }
  });
});
