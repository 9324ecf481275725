import { expect } from 'chai';
import { Logger } from 'mortise/logger';
import { AppModule } from '../../examples/custom-stack/app.module.js';
import { listen } from '../support/http.js';

describe('the custom-stack example', () => {
  it('injects the provider that its first extension adds', async () => {
    const { fetch } = await listen(AppModule);

    expect(await (await fetch('/pages')).json()).to.eql(['about', 'hours']);
  });

  it('serves the routes that its second extension adds', async () => {
    const { fetch } = await listen(AppModule);

    expect(await (await fetch('/pages/about')).text()).to.equal('A stack of routing and two extensions.\n');
    expect((await fetch('/pages/missing')).status).to.equal(404);
  });

  it('runs without a logger', async () => {
    const { app } = await listen(AppModule);

    expect(app.get(Logger, { optional: true })).to.equal(undefined);
  });
});
