import { existsSync, readdirSync } from 'node:fs';
import { expect } from 'chai';
import { ModuleManager } from 'mortise';
import { JWT_OPTIONS } from 'mortise/jwt';
import { Logger } from 'mortise/logger';
import { createTestApp } from 'mortise/testing';
import { PLUGINS } from '../../examples/cms/plugins/catalogue.js';
import { Database } from '../../examples/conduit/database/database.js';
import { running } from '../support/hooks.js';
import { RecordingLogger } from '../support/http.js';

const examples = new URL('../../examples/', import.meta.url);
const names = readdirSync(examples).filter((name) => existsSync(new URL(`${name}/main.ts`, examples)));

/** Conduit's database is slow to start, and has no part in a warning. */
const replacements = {
  conduit: [
    { token: Database, useValue: {} },
    { token: JWT_OPTIONS, useValue: { secret: 'x'.repeat(32) } },
  ],
};

async function start(name) {
  const { AppModule } = await import(new URL(`${name}/app.module.js`, examples).href);
  const providers = [{ token: Logger, useValue: new RecordingLogger(), optional: true }, ...(replacements[name] ?? [])];
  const app = await createTestApp(AppModule, { providers });
  running.add(app);
  return app;
}

describe("the examples' warnings", () => {
  it('are sought among examples that exist', () => {
    expect(names).to.include.members(['conduit', 'third-party-extension', 'worker']);
  });

  for (const name of names) {
    it(`${name}: starts with none`, async () => {
      expect((await start(name)).application.live.warnings).to.eql([]);
    });
  }

  it('cms: has none with every plug-in on that can load', async () => {
    const app = await start('cms');
    for (const { id, path, to, load } of PLUGINS.filter(({ id }) => id !== 'newsletter')) {
      await app.get(ModuleManager).add({ id, path, module: await load() }, { to });
    }
    expect(app.application.live.warnings).to.eql([]);
  });
});
