import { expect } from 'chai';
import fc from 'fast-check';
import { ModuleManager } from 'mortise';
import { defineRoute, HttpServer } from 'mortise/rest';
import { start } from '../../support/http.js';
import { echo, extensionOf, moduleOf, noting } from './fixtures.js';

describe('routes after changes', () => {
  const ROUTES = ['GET a', 'POST a', 'GET a/b/c', 'GET a/:x', 'PUT a/:y/c', 'GET a/*rest', 'GET :z/b', 'ALL b/c/d/e'];
  const PATHS = ['/', '/a', '/a/b', '/a/b/c', '/a/q/c', '/q/b', '/b/c/d/e', '/a/%ff', '/a/b/%ff', '/b/c/%ff'];
  const entries = ROUTES.map((line, index) => {
    const module = moduleOf(`Module${index}`, { controllers: [echo(...line.split(' '))] });
    return { id: line, module, path: '' };
  });
  const Broken = moduleOf('Broken', {
    providersPerMod: [{ token: Object, useFactory: () => Promise.reject(new Error('Broken')) }],
  });

  async function answersOf({ app }) {
    const answers: unknown[] = [];
    for (const method of ['GET', 'PUT']) {
      for (const path of PATHS) {
        const answer = await app.get(HttpServer).fetch(new Request(`http://localhost${path}`, { method }));
        answers.push([method, path, answer.status, answer.headers.get('allow'), answer.ok && (await answer.text())]);
      }
    }
    return answers;
  }

  it('match as in an application started with the same modules, whatever was removed or failed to be added', () => {
    const step = fc.record({ entry: fc.constantFrom(...entries), fails: fc.boolean() });
    const property = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 12 }), async (steps) => {
      const changed = await start({});
      const present = new Set<(typeof entries)[number]>();
      for (const { entry, fails } of steps) {
        const change = changed.app.get(ModuleManager).change((tx) => {
          if (present.has(entry)) tx.remove(entry.id);
          else tx.add(entry);
          if (fails) tx.add(Broken);
        });
        const [{ status }] = await Promise.allSettled([change]);
        expect(status).to.equal(fails ? 'rejected' : 'fulfilled');
        if (!fails && !present.delete(entry)) present.add(entry);
      }
      expect(await answersOf(changed)).to.eql(await answersOf(await start({ imports: [...present] })));
    });
    return fc.assert(property, { seed: 6, numRuns: 15 });
  });
});

describe('mounts after changes', () => {
  class Verdict {
    canActivate(_ctx, [status]) {
      return status;
    }
  }
  const defined = (options) => ({
    extensions: [
      extensionOf(() => [defineRoute({ method: 'GET', path: 'x', handler: (ctx) => `${ctx.route}`, ...options })]),
    ],
  });
  const Leaf = moduleOf('Leaf', { controllers: [echo('GET', 'x')] });
  const MODULES = [
    Leaf,
    moduleOf('Guarded', { controllers: [echo('GET', 'x')], guards: [[Verdict, 402]] }),
    moduleOf('Appending', { appends: [Leaf] }),
    moduleOf('Nesting', { imports: [{ module: Leaf, path: ':inner', guards: [noting([], '')] }] }),
    moduleOf('Escaping', { appends: [{ module: Leaf, absolutePath: 'top' }] }),
    moduleOf('Defining', defined({})),
    moduleOf('Once', defined({ atPrefix: true, path: 'once', guards: [[Verdict, true]] })),
    moduleOf('Fallback', defined({ isFallback: true, path: '*rest' })),
  ];
  const KEYS = [{}, { path: '' }, { path: 'a' }, { path: ':p' }, { absolutePath: 'b' }, { plan: 'pro' }];
  const GUARDS = [undefined, [], [[Verdict, 403]], [noting([], ''), [Verdict, 409]]];
  const PATHS = ['', '/in', '/a', '/in/a', '/b', '/top', '/q/q'].flatMap((path) => [
    `/api${path}/x`,
    `/api${path}/once`,
  ]);
  const Plans = moduleOf('Plans', { defines: { importKeys: ['plan'], mountKeys: ['plan'] } });

  function startWith(present) {
    const entriesOf = (to) => present.filter((slot) => slot.to === to).map(({ entry }) => entry);
    const inner = { id: 'inner', module: moduleOf('Inner', { imports: entriesOf('inner') }), path: 'in' };
    return start({ path: 'api', imports: [Plans, inner, ...entriesOf(undefined)] });
  }

  async function observe({ app }) {
    const answers: unknown[] = [app.live.warnings];
    for (const path of PATHS) {
      const answer = await app.get(HttpServer).fetch(new Request(`http://localhost${path}`));
      answers.push([path, answer.status, answer.ok && (await answer.text())]);
    }
    return answers;
  }

  it('answer, warn and fail as a fresh start does, however modules are mounted and guarded', async () => {
    const seen = { changed: 0, failed: 0 };
    // A step puts an entry under an id, in place of the one that has it.
    const step = fc.record({
      id: fc.constantFrom('one', 'two', 'three'),
      module: fc.constantFrom(...MODULES),
      keys: fc.constantFrom(...KEYS),
      guards: fc.constantFrom(...GUARDS),
      to: fc.constantFrom(undefined, 'inner'),
    });
    const property = fc.asyncProperty(fc.array(fc.noBias(step), { minLength: 6, maxLength: 10 }), async (steps) => {
      let present: { entry; to }[] = [];
      const changed = await startWith(present);
      for (const { id, module, keys, guards, to } of steps) {
        const entry = { id, module, guards, ...keys };
        const others = present.filter((slot) => slot.entry.id !== id);
        const next = [...others, { entry, to }];
        const fresh = await startWith(next).catch((error) => ({ error }));
        const change = changed.app.get(ModuleManager).change((tx) => {
          if (others.length < present.length) tx.remove(id);
          tx.add(entry, { to });
        });
        const error = await change.catch((cause) => cause);
        expect(error?.code).to.equal(fresh.error?.code);
        seen[error ? 'failed' : 'changed']++;
        if (error) continue;
        present = next;
        expect(await observe(changed)).to.eql(await observe(fresh));
        await fresh.app.close();
      }
    });
    await fc.assert(property, { seed: 7, numRuns: 15 });
    for (const [outcome, count] of Object.entries(seen)) expect(count, outcome).to.be.above(4);
  });
});
