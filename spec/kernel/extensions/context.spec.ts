import { expect } from 'chai';
import { type ExtensionContext, ExtensionGroup, inject, injectable, InjectionToken, optional } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, start } from './fixtures.js';

const NAME = new InjectionToken<string>('NAME');
const NAMES = new ExtensionGroup<string>('names');

@injectable()
class NameReader {
  constructor(@inject(NAME) @optional() readonly name?: string) {}
  init() {
    return this.name;
  }
}
const reader = { extension: NameReader, group: NAMES };
const named = (useValue: string) => [{ token: NAME, useValue }];
const adder = extension('Adder', (ctx) => ctx.root.addProvider('App', { token: NAME, useValue: 'added' }));

describe("an extension's construction", () => {
  it("injects its module's private providers, and the instances that the application will use", async () => {
    class Pool {}
    const seen: unknown[] = [];
    @injectable()
    class PoolExtension {
      constructor(pool: Pool, @inject(NAME) name: string) {
        seen.push(pool, name);
      }
      init() {}
    }
    const home = feature('Home', {
      providersPerMod: [Pool, ...named('private')],
      exports: [Pool],
      extensions: [PoolExtension],
    });
    const app = await start({ imports: [home] });
    expect(seen[0]).to.equal(app.get(Pool));
    expect(seen[1]).to.equal('private');
  });

  it('waits for its turn, and so sees what earlier extensions added', async () => {
    const app = await start({ extensions: [reader, { extension: adder, before: [NAMES] }] });
    expect(app.live.results(NAMES)).to.eql(['added']);
  });

  it('names the extension when a provider is missing', async () => {
    @injectable()
    class Needy {
      constructor(@inject(NAME) readonly name: string) {}
      init() {}
    }
    await rejectsWith(start({ extensions: [Needy] }), 'MISSING_PROVIDER', 'Needy', 'AppModule', 'NAME');
  });

  describe('from a module with settings', () => {
    const module = feature('Names', { providersPerMod: named('default'), extensions: [reader] });
    const withName = (name: string) => ({ module, providersPerMod: named(name) });

    it('prefers settings to a plain import, in either order', async () => {
      for (const imports of [
        [module, withName('set')],
        [withName('set'), module],
      ]) {
        expect((await start({ imports })).live.results(NAMES)).to.eql(['set']);
      }
    });

    it('accepts the same settings twice', async () => {
      expect((await start({ imports: [withName('a'), withName('a')] })).live.results(NAMES)).to.eql(['a']);
    });

    it('refuses two different settings', async () => {
      await rejectsWith(
        start({ imports: [withName('a'), withName('b')] }),
        'CONFLICTING_SETTINGS',
        'Names',
        'NameReader',
      );
    });

    it('accepts different settings when the extension reads each', async () => {
      const each = extension('Each', (ctx) =>
        Promise.all(ctx.root.edges.map(({ module }) => module.metadata.extensionsMeta?.name ?? module.get(NAME))),
      );
      const module = feature('Names', { extensions: [{ extension: each, group: NAMES }] });
      const app = await start({
        imports: [
          { module, providersPerMod: named('a') },
          { module, extensionsMeta: { name: 'b' } },
        ],
      });
      expect(app.live.results(NAMES)).to.eql([['a', 'b']]);
    });
  });
});

describe('ExtensionContext', () => {
  it("gives each module's name, metadata and edges, imports first", async () => {
    let ctx!: ExtensionContext;
    const home = feature('Home', { id: 'home', extensions: [extension('Spy', (given) => (ctx = given))] });
    const app = await start({ imports: [home], appends: [{ module: feature('Side', {}), id: 'side' }] });
    expect(ctx.modules.map((module) => module.name)).to.eql(['Home', 'Side', 'AppModule']);
    expect(ctx.module.metadata.id).to.equal('home');
    expect(ctx.root.edges.map(({ kind, module, params }) => [kind, module.name, params.id])).to.eql([
      ['import', 'Home', undefined],
      ['append', 'Side', 'side'],
    ]);
    expect(ctx.generation).to.equal(app.live);
  });

  it('refuses a provider that would change something already built', async () => {
    await rejectsWith(start({ extensions: [reader, adder] }), 'LATE_PROVIDER', 'NAME', 'NameReader', '`before`');
  });

  it('accepts a late provider that changes nothing built', async () => {
    const app = await start({
      imports: [feature('Own', { providersPerMod: named('own'), extensions: [reader] })],
      extensions: [adder],
    });
    expect([app.live.results(NAMES), app.get(NAME)]).to.eql([['own'], 'added']);
  });

  it('refuses a provider once the extensions have run', async () => {
    const late = extension('Late', (ctx) => ctx.onCommit(() => ctx.root.addProvider('App', class Extra {})));
    await rejectsWith(start({ extensions: [late] }), 'LATE_PROVIDER', 'Extra', '`init`');
  });

  it('gives what each member of an earlier group returned, however indirect the order', async () => {
    const between = new ExtensionGroup('between', { after: [NAMES] });
    let results: unknown[][] = [];
    await start({
      extensions: [
        {
          extension: extension('Reader', (ctx) => (results = [ctx.results(NAMES), ctx.results(between)])),
          after: [between],
        },
        { extension: extension('A', () => 'a'), group: NAMES },
        { extension: extension('B', () => Promise.resolve('b')), group: NAMES },
      ],
    });
    expect(results).to.eql([['a', 'b'], []]);
  });

  it('refuses to read a group that is earlier only by import order, and names the missing `after`', async () => {
    const extensions = [reader, extension('Hasty', (ctx) => ctx.results(NAMES))];
    await rejectsWith(start({ extensions }), 'UNORDERED_RESULTS', 'Hasty in AppModule', 'after: [NAMES]');
  });

  it("passes a member's result through its group's `accept`", async () => {
    const group = new ExtensionGroup('signed', { accept: (value, ctx) => `${value} from ${ctx.module.name}` });
    const app = await start({ extensions: [{ extension: extension('A', () => 'a'), group }] });
    expect(app.live.results(group)).to.eql(['a from AppModule']);
  });

  it('runs the scopes of a level that a module defines', async () => {
    const [level, disposed] = ['Shift' as never, [] as string[]];
    @injectable()
    class Worker {
      constructor(@inject(NAME) readonly name: string) {}
      onDispose() {
        disposed.push(this.name);
      }
    }
    let work!: (name: string) => Promise<boolean>;
    const shifts = extension('Shifts', (ctx) => {
      const plan = ctx.planScope(level);
      const getWorker = plan.resolver(ctx.root, Worker);
      work = async (name) => {
        const scope = plan.open(name);
        const shared = getWorker(scope) === getWorker(scope);
        await scope.close();
        return shared;
      };
    });
    const module = feature('Shifts', {
      defines: { levels: [{ name: level, within: 'Mod', context: NAME }] },
      extensions: [shifts],
    });
    await start({ imports: [module], ...{ providersPerShift: [Worker] } });
    expect([await work('early'), await work('late')]).to.eql([true, true]);
    expect(disposed).to.eql(['early', 'late']);
  });
});
