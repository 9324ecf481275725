import { expect } from 'chai';
import * as body from 'mortise/body';
import * as guards from 'mortise/guards';
import * as http from 'mortise/http';
import * as interceptors from 'mortise/interceptors';
import * as rest from 'mortise/rest';
import * as routing from 'mortise/routing';

describe('mortise/rest', () => {
  for (const [name, exports] of Object.entries({ http, routing, guards, body, interceptors })) {
    it(`re-exports all of mortise/${name}`, () => {
      expect({ ...rest }).to.include({ ...exports });
    });
  }

  it('adds only the bundle, its two decorators and serve', () => {
    const theFive = { ...http, ...routing, ...guards, ...body, ...interceptors };

    const added = Object.keys(rest).filter((name) => !(name in theFive));

    expect(added).to.have.members(['RestModule', 'restModule', 'restRootModule', 'serve']);
  });
});
