import { existsSync, readdirSync } from 'node:fs';
import { expect } from 'chai';
import { rootModule } from 'mortise';
import { JWT_OPTIONS } from 'mortise/jwt';
import { Logger } from 'mortise/logger';
import { OpenapiModule, OPERATION } from 'mortise/openapi';
import { ROUTES } from 'mortise/routing';
import { createTestApp } from 'mortise/testing';
import { Database } from '../../examples/conduit/database/database.js';
import { RecordingLogger } from '../support/http.js';
import { expectValidDocument } from '../support/openapi-document.js';

const examples = new URL('../../examples/', import.meta.url);
const names = readdirSync(examples).filter((name) => existsSync(new URL(`${name}/app.module.ts`, examples)));

const quiet = { token: Logger, useValue: new RecordingLogger() };

/** What an example needs replaced to print nothing. Conduit's document needs no database, which is slow to start. */
const replacements = {
  blog: { providers: [quiet] },
  cms: { providers: [quiet] },
  dashboard: { providers: [quiet] },
  conduit: {
    providers: [quiet, { token: Database, useValue: {} }, { token: JWT_OPTIONS, useValue: { secret: 'x'.repeat(32) } }],
  },
};

/** Serves an example with `OpenapiModule` added to its root's imports. A second, plain import of it changes nothing. */
async function serveDocumented(name: string) {
  const { AppModule } = await import(new URL(`${name}/app.module.js`, examples).href);
  const app = await createTestApp(AppModule, replacements[name]);
  const { metadata } = app.application.live.modules.find(({ type }) => type === AppModule);
  await app.close();

  const routes = [];
  class RoutesReader {
    init(ctx) {
      routes.push(...ctx.results(ROUTES).flat());
    }
  }
  @rootModule({
    ...metadata,
    // Middleware needs a socket, and adds nothing to the document.
    ...(metadata.middleware && { middleware: [] }),
    imports: [...(metadata.imports ?? []), OpenapiModule],
    extensions: [...(metadata.extensions ?? []), { extension: RoutesReader, after: [ROUTES] }],
  })
  class DocumentedModule {}
  return { app: await createTestApp(DocumentedModule, replacements[name]), routes };
}

describe("the examples' OpenAPI documents", () => {
  it('are sought among examples that exist', () => {
    expect(names).to.include.members(['blog', 'conduit', 'openapi']);
  });

  for (const name of names) {
    it(`${name}: lists every route, and passes an independent validator`, async () => {
      const { app, routes } = await serveDocumented(name);
      const document = await app
        .fetch(routes.find(({ path }) => path.endsWith('/openapi.json')).path)
        .then((response) => response.json())
        .finally(() => app.close());
      await expectValidDocument(document);

      const shapeOf = (path) => path.replace(/\/[:*{][^/]*/g, '/?');
      const served = routes.filter((route) => route.get(OPERATION) !== false).map(({ path }) => shapeOf(path));
      expect(Object.keys(document.paths).map(shapeOf)).to.include.members(served);
    });
  }

  it('go to a validator that can refuse one', async () => {
    const valid = { openapi: '3.1.0', info: { title: 'A', version: '1' }, paths: {} };
    await expectValidDocument(valid);
    for (const item of [{ get: { responses: { 200: {} } } }, { get: { parameters: [{ $ref: '#/components/x' }] } }]) {
      const refusal = await expectValidDocument({ ...valid, paths: { '/a': item } }).catch((error) => error);
      expect(refusal).to.be.an('error');
    }
  });
});
