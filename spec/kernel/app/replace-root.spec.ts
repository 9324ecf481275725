import { expect } from 'chai';
import {
  Application,
  type ApplicationEvents,
  type Class,
  featureModule,
  injectable,
  InjectionToken,
  type ModuleEntry,
  ModuleManager,
  type ModuleMetadata,
  rootModule,
} from 'mortise';

function named(name: string): Class {
  return { [name]: class {} }[name]!;
}

function feature(name: string, metadata: ModuleMetadata = {}): Class {
  const type = named(name);
  featureModule(metadata)(type);
  return type;
}

function root(imports: ModuleEntry[], metadata: ModuleMetadata = {}, name = 'AppModule'): Class {
  const type = named(name);
  rootModule({ imports, ...metadata })(type);
  return type;
}

@injectable()
class Counter {
  isDisposed = false;
  onDispose(): void {
    this.isDisposed = true;
  }
}

const COUNTING = { providersPerMod: [Counter], exports: [Counter] };

describe('ModuleManager.replaceRoot', () => {
  let app: Application;
  let modules: ModuleManager;
  const names = (): string[] => modules.list().map(({ name }) => name);
  async function start(type: Class): Promise<void> {
    app = await Application.create(type);
    modules = app.get(ModuleManager);
  }
  afterEach(() => app.close());

  it('keeps the instances of a module that a namesake succeeds, and reports only real differences', async () => {
    await start(root([feature('Shop', COUNTING), feature('Old')]));
    const counter = app.get(Counter);
    const changes: ApplicationEvents['change'][0][] = [];
    app.events.on('change', (change) => changes.push(change));
    const next = root([feature('New'), feature('Shop', COUNTING)]);
    await modules.replaceRoot(next);
    expect(app.live.root.type).to.equal(next);
    expect(app.get(Counter)).to.equal(counter);
    expect(changes).to.deep.equal([{ added: ['New'], removed: ['Old'], isRollback: false }]);
  });

  it("keeps the root's own instances, whatever its name", async () => {
    await start(root([], COUNTING));
    const counter = app.get(Counter);
    await modules.replaceRoot(root([], COUNTING, 'Other'));
    expect(app.get(Counter)).to.equal(counter);
  });

  it('leaves alone another application of the same modules', async () => {
    const shared = root([feature('Shop', COUNTING)]);
    await start(shared);
    const other = await Application.create(shared);
    const counter = other.get(Counter);
    await modules.replaceRoot(root([feature('Shop', COUNTING)]));
    await other.get(ModuleManager).add(feature('Extra'));
    expect(other.get(Counter)).to.equal(counter);
    await other.close();
  });

  it('lets the caller say which module succeeds which', async () => {
    await start(root([feature('Shop', COUNTING)]));
    const counter = app.get(Counter);
    await modules.replaceRoot(root([feature('Store', COUNTING)]), (_, leaving) => leaving[0]);
    expect(app.get(Counter)).to.equal(counter);
    await modules.replaceRoot(root([feature('Store', COUNTING)]), () => undefined);
    expect(app.get(Counter)).not.to.equal(counter);
    await app.close();
    expect(counter.isDisposed).to.be.true;
  });

  it('leaves all as it was after a failure, also for the changes that follow', async () => {
    await start(root([feature('Shop', COUNTING)]));
    const counter = app.get(Counter);
    const broken = { token: new InjectionToken('broken'), useFactory: () => Promise.reject(new Error('No.')) };
    const failed = modules.replaceRoot(root([feature('Shop', COUNTING)], { providersPerApp: [broken] }));
    expect(await failed.catch((error: Error) => error.message)).to.include('No.');
    await modules.add(feature('Blog'));
    expect(app.get(Counter)).to.equal(counter);
  });

  it('refuses a class that is not a root', async () => {
    await start(root([]));
    expect(await modules.replaceRoot(feature('Shop')).catch((error) => error.code)).to.equal('NOT_A_ROOT_MODULE');
  });

  it('makes earlier live changes again, and rolls them back under the new root', async () => {
    await start(root([feature('A'), { module: feature('B'), id: 'b' }, feature('C')]));
    await modules.add(feature('Plugin', COUNTING));
    await modules.remove('b');
    const counter = app.get(Counter);
    for (const last of ['C', 'D']) {
      await modules.replaceRoot(root([feature('A'), { module: feature('B'), id: 'b' }, feature(last)]));
      expect(names()).to.deep.equal(['A', last, 'Plugin', 'AppModule']);
    }
    expect(app.get(Counter)).to.equal(counter);
    expect(modules.historyLength).to.equal(2);
    await modules.rollback();
    expect(names()).to.deep.equal(['A', 'B', 'D', 'Plugin', 'AppModule']);
    await modules.rollback();
    expect(names()).to.deep.equal(['A', 'B', 'D', 'AppModule']);
  });

  for (const id of ['b', undefined]) {
    it(`keeps a replacement ${id ? 'with' : 'without'} an id in its place`, async () => {
      const old = feature('B');
      await start(root([{ module: old, id }, feature('C')]));
      await modules.replace(old, feature('NewB'));
      await modules.replaceRoot(root([feature('A'), { module: feature('B'), id }, feature('C'), feature('D')]));
      expect(names()).to.deep.equal(['A', 'NewB', 'C', 'D', 'AppModule']);
    });
  }
});
