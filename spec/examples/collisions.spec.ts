import { readFile } from 'node:fs/promises';
import { expect } from 'chai';
import { Application } from 'mortise';
import { AppModule } from '../../examples/collisions/app.module.js';
import { UnsettledModule } from '../../examples/collisions/unsettled.module.js';
import { rejectsWith } from '../support/errors.js';
import { listen } from '../support/http.js';

describe('the collisions example', () => {
  it('stops with the error that its README shows', async () => {
    const { message } = await rejectsWith(Application.create(UnsettledModule), 'PROVIDER_COLLISION');

    expect(await readFile(new URL('../../examples/collisions/README.md', import.meta.url), 'utf8')).to.include(message);
  });

  it('settles it by naming a winner, and by declaring the token', async () => {
    const { fetch } = await listen(AppModule);

    expect(await (await fetch('/chosen')).text()).to.equal('Bonjour');
    expect(await (await fetch('/declared')).text()).to.equal('Ahoy');
  });
});
