import { expect } from 'chai';
import * as body from 'mortise/body';
import * as guards from 'mortise/guards';
import * as http from 'mortise/http';
import * as interceptors from 'mortise/interceptors';
import * as rest from 'mortise/rest';
import * as routing from 'mortise/routing';
import { loadedBy } from '../../support/loaded-modules.js';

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

  it('loads no other extension, and no library that only another needs', async () => {
    const { files, packages } = await loadedBy('mortise/rest');

    const extensions = new Set(files.flatMap((file) => /^extensions\/([^/]+)/.exec(file)?.[1] ?? []));
    expect([...extensions]).to.have.members(['rest', 'http', 'routing', 'guards', 'body', 'interceptors', 'logger']);
    expect(packages).to.have.members(['cookie', 'eventemitter3', 'reflect-metadata', 'toposort']);
  });
});
