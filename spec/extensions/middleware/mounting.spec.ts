import { once } from 'node:events';
import { expect } from 'chai';
import express from 'express';
import { featureModule, ModuleManager } from 'mortise';
import { toMiddleware } from 'mortise/middleware';
import { start } from '../../support/http.js';
import { answering, postJson } from './support.js';

describe('an application mounted in Express', () => {
  it('serves its routes under a prefix, passes the rest on, and follows changes and closing', async () => {
    const { app } = await start({
      controllers: [answering((ctx) => ctx.res.setCookie('b', '2').send(ctx.body), 'POST')],
    });
    const host = express()
      .use(express.json(), (_req, res, next) => (res.cookie('a', '1'), next()))
      .use('/api', toMiddleware(app))
      .use((_req, res) => res.send('express'))
      .listen(0, '127.0.0.1');
    try {
      await once(host, 'listening');
      const call = (path, init?) =>
        fetch(`http://127.0.0.1:${(host.address() as { port: number }).port}/api${path}`, init);
      const text = async (path) => (await call(path)).text();
      const echoed = await call('/it', postJson);
      expect([await echoed.json(), echoed.headers.getSetCookie().length]).to.eql([{ a: 1 }, 2]);
      for (const path of ['/it', '/new/it', '/%zz']) expect(await text(path)).to.equal('express');

      @featureModule({ controllers: [answering(() => 'mortise')] })
      class Added {}
      await app.get(ModuleManager).add({ module: Added, path: 'new' });
      expect(await text('/new/it')).to.equal('mortise');

      await app.close();
      expect([(await call('/new/it')).status, await text('/other')]).to.eql([503, 'express']);
    } finally {
      host.close().closeAllConnections();
    }
  });
});
