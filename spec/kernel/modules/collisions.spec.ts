import { expect } from 'chai';
import type { Provider } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { feature, lender, seenBy, start, TEXT, text, warningCodes } from '../di/support.js';

const [A, B] = [lender('A'), lender('B')];
const Jobs = feature('Jobs', { defines: { levels: [{ name: 'Job', within: 'Mod' }] } });
const perApp = (name: string, provider: Provider = text(name)) => feature(name, { providersPerApp: [provider] });

describe('collisions between imports', () => {
  it('names the token, both modules and the line to add', async () => {
    const imports = [A, feature('Middle', { imports: [B], exports: [B] })];
    const texts = ['AppModule', 'from A and B (through Middle)', 'resolvedCollisionsPerMod: [[TEXT, B]]'];
    await rejectsWith(start({ imports }), 'PROVIDER_COLLISION', ...texts);
  });

  it('is settled by declaring the token, but not by a fallback', async () => {
    expect((await start({ imports: [A, B], providersPerMod: [text('own')] })).get(TEXT)).to.equal('own');
    await rejectsWith(start({ imports: [A, B], providersPerMod: [text('own', true)] }), 'PROVIDER_COLLISION');
  });

  it('is settled by naming the winner by its home, its import, its entry or its id', async () => {
    const Middle = feature('Middle', { imports: [A], exports: [A] });
    const entry = { module: Middle, id: 'middle' };
    for (const winner of [A, Middle, entry, 'middle']) {
      const app = await start({ imports: [entry, B], resolvedCollisionsPerMod: [[TEXT, winner]] });
      expect([app.get(TEXT), ...warningCodes(app)]).to.deep.equal(['A']);
    }
  });

  it('re-exports only the winner', async () => {
    const Middle = feature('Middle', { imports: [A, B], exports: [A, B], resolvedCollisionsPerMod: [[TEXT, A]] });
    expect((await start({ imports: [Middle] })).get(TEXT)).to.equal('A');
  });

  it('stops the root from passing both on to every module, though it has a private one', async () => {
    const metadata = { imports: [A, B], exports: [A, B], providersPerMod: [text('own')] };
    await rejectsWith(start(metadata), 'PROVIDER_COLLISION', '[[TEXT, B]]', "export TEXT from AppModule's own");
    const app = await start({ ...metadata, appends: [Jobs], resolvedCollisionsPerMod: [[TEXT, A]] });
    expect([await seenBy(app, Jobs, TEXT), ...warningCodes(app)]).to.deep.equal(['A']);
  });

  it('suggests an id between two instances of one class', async () => {
    const imports = ['one', 'two'].map((id) => ({ module: A, id, providersPerMod: [text(id)] }));
    await rejectsWith(start({ imports }), 'PROVIDER_COLLISION', 'the id of its import');
    expect((await start({ imports, resolvedCollisionsPerMod: [[TEXT, 'one']] })).get(TEXT)).to.equal('one');
  });

  it('does not arise from one provider reached twice', async () => {
    const imports = ['Left', 'Right'].map((name) => feature(name, { imports: [A], exports: [A] }));
    expect((await start({ imports: [...imports, A] })).get(TEXT)).to.equal('A');
  });

  it('arises within each level, a defined one too, and not across levels', async () => {
    const [C, D] = ['C', 'D'].map((name) => feature(name, { providersPerJob: [text(name)], exports: [TEXT] }));
    const imports = [Jobs, A, C!, D!];
    await rejectsWith(start({ imports }), 'PROVIDER_COLLISION', 'resolvedCollisionsPerJob: [[TEXT, D]]');
    const app = await start({ imports, resolvedCollisionsPerJob: [[TEXT, C!]] });
    expect([app.get(TEXT), app.live.root.find(TEXT, 'Job')[0]!.module.name]).to.deep.equal(['A', 'C']);
  });
});

describe('collisions at App', () => {
  const imports = [perApp('One'), perApp('Two')] as const;

  it('stops two feature modules that give a token different providers', async () => {
    await rejectsWith(start({ imports }), 'PROVIDER_COLLISION', 'One and Two', 'PerApp: [[TEXT, Two]]');
  });

  it('is settled by the root, with its own provider or by naming a winner', async () => {
    expect((await start({ imports, providersPerApp: [text('root')] })).get(TEXT)).to.equal('root');
    const app = await start({ imports, resolvedCollisionsPerApp: [[TEXT, imports[0]]] });
    expect([app.get(TEXT), ...warningCodes(app)]).to.deep.equal(['One']);
  });

  it('builds one instance of a class that two modules both list', async () => {
    let built = 0;
    class Pool {
      readonly number = ++built;
    }
    const app = await start({ imports: [perApp('One', Pool), perApp('Two', Pool)] });
    expect([app.get(Pool).number, built]).to.deep.equal([1, 1]);
  });
});

describe('a resolution that settles nothing', () => {
  const Empty = feature('Empty');

  for (const key of ['resolvedCollisionsPerMod', 'resolvedCollisionsPerApp']) {
    it(`is an error in ${key} if the winner is there but lacks the token`, async () => {
      const starting = start({ imports: [A, Empty], [key]: [[TEXT, Empty]] });
      await rejectsWith(starting, 'INVALID_COLLISION_WINNER', `AppModule's ${key} picks Empty for TEXT`);
    });

    it(`is a warning in ${key} if the winner, or its rival, is absent`, async () => {
      const Both = feature('Both', { providersPerApp: [text('a')], providersPerMod: [text('m')], exports: [TEXT] });
      for (const winner of [Empty, Both]) {
        const app = await start({ imports: [Both], [key]: [[TEXT, winner]] });
        expect(warningCodes(app)).to.deep.equal(['NOTHING_TO_SETTLE']);
      }
    });
  }

  it('leaves the collision standing if the winner is absent', async () => {
    await rejectsWith(start({ imports: [A, B], resolvedCollisionsPerMod: [[TEXT, Empty]] }), 'PROVIDER_COLLISION');
  });
});
