import { expect } from 'chai';
import fc from 'fast-check';
import { type Class, InjectionToken, type ModuleMetadata } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { feature, start } from '../di/support.js';

const MULTI = 2;
const TOKENS = ['FIRST', 'SECOND', 'MANY'].map((name) => new InjectionToken(name));

/** Each module is related somehow to each one before it. The last is the root, and appends them all. */
const sketches = fc.array(
  fc.record({
    relations: fc.array(fc.constantFrom('none', 'import', 're-export'), { minLength: 6, maxLength: 6 }),
    providers: fc.array(
      fc.record({
        token: fc.nat(MULTI),
        level: fc.constantFrom('App', 'Mod', 'Mod', 'Mod', 'Mod'),
        fallback: fc.constantFrom(true, false, false, false),
      }),
      { maxLength: 3 },
    ),
    exported: fc.subarray([0, 1, 2], { minLength: 1 }),
    settles: fc.boolean(),
  }),
  { minLength: 2, maxLength: 7 },
);

interface Given {
  token: number;
  level: string;
  fallback: boolean;
  label: string;
}

interface Model {
  providers: Given[];
  imports: Model[];
  reExports: Model[];
  exported: number[];
  /** The winning import, by token. */
  winners: Map<number, Model>;
  type?: Class;
}

const unique = <T>(list: T[]) => [...new Set(list)];
const firm = (list: Given[]) => list.filter((given) => !given.fallback);
const own = (module: Model, token: number, level = 'Mod') =>
  module.providers.filter((given) => given.token === token && given.level === level);

function received(module: Model, token: number, from = module.imports): Given[] {
  const winner = module.winners.get(token);
  const all = unique(from.flatMap((other) => offered(other, token)));
  const winning = winner ? all.filter((given) => offered(winner, token).includes(given)) : [];
  return winning.length > 0 ? winning : all;
}

function offered(module: Model, token: number): Given[] {
  if (!module.exported.includes(token)) return received(module, token, module.reExports);
  const mine = own(module, token);
  if (firm(mine).length === 0) return [...received(module, token), ...mine];
  return token === MULTI ? [...received(module, token, module.reExports), ...mine] : firm(mine).slice(-1);
}

function collides(modules: Model[], token: number): boolean {
  const declarers = modules.filter((module) => firm(own(module, token, 'App')).length > 0);
  if (declarers.length > 1 && !declarers.includes(modules.at(-1)!)) return true;
  if (firm(offered(modules.at(-1)!, token)).length > 1) return true;
  return modules.some((module) => firm(received(module, token)).length > 1 && firm(own(module, token)).length === 0);
}

function expected(modules: Model[], module: Model, token: number): unknown {
  const root = modules.at(-1)!;
  const weakestFirst = [
    ...modules.flatMap((other) => own(other, token, 'App')),
    ...(module === root ? [] : offered(root, token)),
    ...received(module, token),
    ...own(module, token),
  ];
  const labels = (firm(weakestFirst).length > 0 ? firm(weakestFirst) : weakestFirst).map((given) => given.label);
  return token === MULTI && labels.length > 0 ? unique(labels) : labels.at(-1);
}

function metadataOf({ providers, imports, reExports, exported, winners }: Model): ModuleMetadata {
  const at = (level: string) =>
    providers
      .filter((given) => given.level === level)
      .map(({ token, label, fallback }) => ({
        token: TOKENS[token]!,
        useFactory: () => label,
        fallback,
        multi: token === MULTI,
      }));
  return {
    imports: imports.map((other) => other.type!),
    providersPerApp: at('App'),
    providersPerMod: at('Mod'),
    exports: [...exported.map((token) => TOKENS[token]!), ...reExports.map((other) => other.type!)],
    resolvedCollisionsPerMod: [...winners].map(([token, winner]) => [TOKENS[token]!, winner.type!]),
  };
}

describe('random module graphs', () => {
  it('resolve, or collide, as a simple recursive model says', async () => {
    const outcomes = { started: 0, collided: 0 };
    const property = fc.asyncProperty(sketches, async (drawn) => {
      const modules: Model[] = [];
      for (const [index, { relations, providers, exported, settles }] of drawn.entries()) {
        const module: Model = {
          providers: providers.map((given, position) => ({ ...given, label: `${index}.${position}` })),
          imports: modules.filter((_, other) => relations[other] !== 'none'),
          reExports: modules.filter((_, other) => relations[other] === 're-export'),
          exported: [],
          winners: new Map(),
        };
        module.exported = exported.filter((token) => own(module, token).length + received(module, token).length > 0);
        for (const token of settles ? [0, 1] : []) {
          const winner = module.imports.find((other) => offered(other, token).length > 0);
          if (winner) module.winners.set(token, winner);
        }
        module.type = feature(`M${index}`, metadataOf(module));
        modules.push(module);
      }

      const appends = modules.slice(0, -1).map((module) => module.type!);
      // An extra first import fixes the order of the modules, and so of their App providers, without lending anything.
      const root = metadataOf(modules.at(-1)!);
      const starting = start({ ...root, imports: [feature('All', { appends }), ...root.imports!] });
      if (collides(modules, 0) || collides(modules, 1)) {
        outcomes.collided++;
        return void (await rejectsWith(starting, 'PROVIDER_COLLISION'));
      }
      const { live } = await starting;
      outcomes.started++;
      for (const module of modules) {
        const actual = live.modules.find(({ type }) => type === module.type) ?? live.root;
        for (const [index, token] of TOKENS.entries()) {
          const seen = await actual.get(token, { optional: true });
          expect(seen, `${token.description} in ${actual.name}`).to.deep.equal(expected(modules, module, index));
        }
      }
    });
    await fc.assert(property, { seed: 20_260, numRuns: 400 });
    expect(Math.min(outcomes.started, outcomes.collided)).to.be.above(20);
  });
});
