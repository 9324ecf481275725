import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { ModuleManager } from 'mortise';
import { start } from '../../support/http.js';
import { echo, moduleOf } from './fixtures.js';

async function heapAfterCollection() {
  await nextTurn();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

describe('the paths of removed routes', () => {
  it('do not pile up in memory as modules come and go', async () => {
    // Long enough that the paths outweigh whatever else the heap gains.
    const pathBytes = 2 ** 18;
    const rounds = 40;
    const { app } = await start({ controllers: [echo()] });
    const modules = app.get(ModuleManager);
    const comeAndGo = async (name) => {
      for (let round = 0; round < rounds; round++) {
        const module = moduleOf('Tenant', { controllers: [echo()] });
        await modules.add({ id: 'tenant', module, path: `${name}${round}`.padEnd(pathBytes, '-') });
        await modules.remove('tenant');
      }
    };
    // The first rounds fill the history that is kept for rollbacks.
    await comeAndGo('early');
    const before = await heapAfterCollection();
    await comeAndGo('late');
    expect((await heapAfterCollection()) - before).to.be.below((rounds * pathBytes) / 2);
  });
});
