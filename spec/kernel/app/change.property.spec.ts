import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { type Application, type Class, InjectionToken, ModuleManager } from 'mortise';
import { extension, feature, start } from '../di/support.js';

const MULTI = 1;
const TOKENS = ['BASE', 'MANY', 'MIDDLE', 'TOP'].map((name) => new InjectionToken<unknown>(name));
const MODULES = 4;

const token = fc.nat(TOKENS.length - 1);
const sometimes = fc.constantFrom(true, false, false);
const provider = fc.record({
  token,
  level: fc.constantFrom('App', 'Mod', 'Mod'),
  fallback: sometimes,
  needs: fc.subarray([0, 1, 2]),
  isExported: fc.boolean(),
});
const module = fc.record({
  providers: fc.array(provider, { maxLength: 4 }),
  imports: fc.subarray([0, 1, 2]),
  /** What its extension does, in the root: it injects some tokens, and then adds some providers. */
  reads: fc.array(token, { maxLength: 1 }),
  adds: fc.array(provider, { maxLength: 1 }),
});
/** The root is the last. Each step adds a module to it, or takes one away that is there. */
const stories = fc.tuple(
  fc.array(module, { minLength: MODULES + 1, maxLength: MODULES + 1 }),
  fc.array(fc.nat(MODULES - 1), { minLength: 4, maxLength: 8 }),
);

/** An instance that spells out what it was built from. */
class Part {
  static open = new Set<Part>();
  readonly shape: string;

  constructor(label: string, args: unknown[]) {
    this.shape = `${label}(${args.join('; ')})`;
    Part.open.add(this);
  }

  onDispose() {
    Part.open.delete(this);
  }

  toString() {
    return this.shape;
  }
}

function declare(drawn, label) {
  const useFactory = (...args) => new Part(label, args);
  // Only earlier tokens are needed, which rules out cycles.
  const deps = drawn.needs
    .filter((need) => need < drawn.token)
    .map((need) => ({ token: TOKENS[need], optional: true }));
  return { token: TOKENS[drawn.token]!, useFactory, deps, fallback: drawn.fallback, multi: drawn.token === MULTI };
}

function metadataOf({ providers, reads, adds }, name) {
  const at = (level) =>
    providers.flatMap((one, index) => (one.level === level ? declare(one, `${name}.${index}`) : []));
  const added = adds.map((one) => [one.level, declare(one, `${name}.added`)]);
  const own = extension(async ({ root }) => {
    for (const index of reads) await root.get(TOKENS[index]!, { optional: true });
    for (const [level, one] of added) root.addProvider(level, one);
  });
  const exports = providers.filter((one) => one.isExported).map((one) => TOKENS[one.token]);
  return { providersPerApp: at('App'), providersPerMod: at('Mod'), exports, extensions: [own] };
}

/** What each module injects for each token. */
function viewOf({ live }: Application) {
  return Promise.all(live.modules.flatMap((each) => TOKENS.map((token) => each.get(token, { optional: true }))));
}

const shapes = (parts: Iterable<unknown>) => [...parts].map(String);
const codeOf = (error) => error.code ?? Promise.reject(error);

describe('random changes of modules', () => {
  it('give what a fresh start would, keep each instance that is built from the same, and dispose the rest', async () => {
    const seen = { kept: 0, LATE_PROVIDER: 0, PROVIDER_COLLISION: 0, LEVEL_MISMATCH: 0 };
    const property = fc.asyncProperty(stories, async ([drawn, steps]) => {
      const types: Class[] = [];
      for (const [index, one] of drawn.slice(0, -1).entries()) {
        const imports = one.imports.flatMap((other) => types[other] ?? []);
        types.push(feature(`M${index}`, { ...metadataOf(one, `M${index}`), imports }));
      }
      const entries = types.map((module, index) => ({ id: `entry ${index}`, module }));
      const root = metadataOf(drawn.at(-1)!, 'Root');
      Part.open.clear();
      const app = await start(root).catch(codeOf);
      if (typeof app === 'string') return;

      let imports: typeof entries = [];
      for (const entry of steps.map((index) => entries[index]!)) {
        const before = new Map([...Part.open].map((part) => [part.shape, part]));
        const isThere = imports.includes(entry);
        const wanted = isThere ? imports.filter((other) => other !== entry) : [...imports, entry];
        const modules = app.get(ModuleManager);
        const refusal = await (isThere ? modules.remove(entry.id) : modules.add(entry)).catch(codeOf);
        await nextTurn();
        const open = [...Part.open];

        const fresh = await start({ ...root, imports: wanted }).catch(codeOf);
        expect(refusal).to.equal(typeof fresh === 'string' ? fresh : undefined);
        if (refusal) {
          seen[refusal]++;
          expect(open).to.have.members([...before.values()]);
          continue;
        }
        imports = wanted;
        expect(shapes(await viewOf(app))).to.eql(shapes(await viewOf(fresh)));
        expect(shapes(open)).to.have.members(shapes([...Part.open].slice(open.length)));
        for (const part of open.filter(({ shape }) => before.has(shape))) {
          expect(part).to.equal(before.get(part.shape));
          seen.kept++;
        }
        await fresh.close();
      }
      await app.close();
      expect(shapes(Part.open)).to.eql([]);
    });
    await fc.assert(property, { seed: 61, numRuns: 250 });
    expect(Math.min(...Object.values(seen))).to.be.above(10);
  });
});
