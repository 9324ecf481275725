import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import { ModuleManager } from 'mortise';
import { ValidationModule } from 'mortise/validation';
import sinon from 'sinon';
import { start } from '../../support/http.js';
import { bodyOf, routesFor } from './support.js';

describe('the cache of compiled schemas', () => {
  afterEach(() => sinon.restore());

  it('keeps a schema while generations use it, and forgets one that they have dropped', async () => {
    const compile = sinon.spy(Ajv2020.prototype, 'compile');
    const compilations = (minimum) => compile.args.filter(([schema]) => schema.minimum === minimum).length;
    const entryFor = (minimum) => ({
      id: `m${minimum}`,
      module: routesFor([bodyOf({ minimum })]),
      path: `m${minimum}`,
    });
    const { app } = await start({ imports: [ValidationModule, entryFor(1), entryFor(2)] });
    const modules = app.get(ModuleManager);

    await modules.remove('m2');
    await modules.add(entryFor(3));
    await modules.add(entryFor(2));
    expect([1, 2, 3].map(compilations)).to.deep.equal([1, 2, 1]);
  });
});
