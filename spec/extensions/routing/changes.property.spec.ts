import { expect } from 'chai';
import fc from 'fast-check';
import { ModuleManager } from 'mortise';
import { HttpServer } from 'mortise/rest';
import { start } from '../../support/http.js';
import { echo, moduleOf } from './fixtures.js';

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
