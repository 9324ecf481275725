import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { HTTP, HttpServer } from 'mortise/http';
import { extensionOf } from '../routing/fixtures.js';
import { serve } from './support.js';

describe('delayStop', () => {
  for (const delays of [
    [200, 1],
    [1, 200],
    [200, 0],
  ]) {
    it(`keeps serving for the longest of the delays ${delays.join(' and ')}`, async () => {
      const extensions = [
        extensionOf((ctx) => delays.forEach((ms) => ctx.results(HTTP)[0].delayStop(ms)), { after: [HTTP] }),
      ];
      const { app } = await serve({ '/': () => 'ok' }, { extensions });
      const server = app.get(HttpServer);
      // Timers fire in the order that they are due, so this one comes between the two however busy the machine is.
      const meanwhile = sleep(50).then(() => server.fetch(new Request('http://localhost/')));
      await app.close();
      expect((await meanwhile).status).to.equal(200);
    });
  }
});
