import { expect } from 'chai';
import { type Class, InjectionToken, type ModuleMetadata } from 'mortise';
import { feature, start } from '../di/support.js';

describe('a chain of 2,000 modules, each importing the last', () => {
  const tokens = Array.from({ length: 2000 }, (_, index) => new InjectionToken<number>(`STEP_${index}`));

  function startChain(metadataAt: (index: number, imports: Class[]) => ModuleMetadata) {
    let imports: Class[] = [];
    for (const index of tokens.keys()) imports = [feature(`M${index}`, { imports, ...metadataAt(index, imports) })];
    return start({ imports });
  }

  /** Provides one more than the provider `distance` modules down. */
  function counting(index: number, distance: number) {
    const deps = index < distance ? [] : [tokens[index - distance]!];
    return [{ token: tokens[index]!, useFactory: (count = 0) => count + 1, deps }];
  }

  it('starts', async () => {
    expect((await startChain(() => ({}))).live.modules).to.have.length(2001);
  });

  it('builds providers that each depend on the last', async () => {
    const app = await startChain((index) => ({ providersPerMod: counting(index, 1), exports: [tokens[index]!] }));
    expect(app.get(tokens.at(-1)!)).to.equal(2000);
  });

  it('gathers a multi provider from each', async () => {
    const token = new InjectionToken<number[]>('ALL');
    const app = await startChain((index) => ({ providersPerApp: [{ token, useValue: index, multi: true }] }));
    expect(app.get(token)).to.deep.equal([...tokens.keys()]);
  });

  it('carries every provider up through re-exports', async () => {
    const app = await startChain((index, imports) => ({
      providersPerMod: counting(index, 2),
      exports: [tokens[index]!, ...imports],
    }));
    expect([app.get(tokens[0]!), app.get(tokens.at(-1)!)]).to.deep.equal([1, 1000]);
  });
});
