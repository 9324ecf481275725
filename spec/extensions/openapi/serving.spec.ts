import { expect } from 'chai';
import { Application, featureModule, injectable } from 'mortise';
import { OpenapiModule } from 'mortise/openapi';
import { parse } from 'yaml';
import { rejectsWith } from '../../support/errors.js';
import { restRoot, start } from '../../support/http.js';

const FILES = ['openapi', 'openapi.json', 'openapi.yaml', 'openapi/swagger-ui.css', 'openapi/oauth2-redirect.html'];

describe('serving the OpenAPI document', () => {
  it("is under the application's prefix and the given path, wherever the module is imported", async () => {
    @featureModule({ imports: [OpenapiModule.withParams({}, '/docs/')] })
    class Deep {}
    const { fetch } = await start({ path: 'api', imports: [{ module: Deep, path: 'deep' }, OpenapiModule] });
    for (const file of FILES) expect((await fetch(`/api/docs/${file}`)).status, file).to.equal(200);
    const { servers } = await (await fetch('/api/docs/openapi.json')).json();
    expect(new URL(servers[0].url, 'http://proxy/outer/api/docs/openapi.json').pathname).to.equal('/outer/');
  });

  it('gives the same document as YAML, quoted for readers of YAML 1.1', async () => {
    const { fetch } = await start({
      imports: [OpenapiModule.withParams({ info: { title: 'no', version: '2024-01-01' } })],
    });
    const yaml = await (await fetch('/openapi.yaml')).text();
    const json = await (await fetch('/openapi.json')).json();
    for (const version of ['1.1', '1.2']) expect(parse(yaml, { version })).to.deep.equal(json);
  });

  for (const path of ['/openapi', '/openapi/']) {
    it(`links ${path} only to relative files that exist`, async () => {
      const { fetch } = await start({ imports: [OpenapiModule] });
      const links = [...(await (await fetch(path)).text()).matchAll(/(?:href|src)="([^"]+)"/g)].map(([, link]) => link);
      expect(links).to.have.length(5);
      for (const link of links) {
        const { href } = new URL(link, `http://proxy/outer${path}`);
        expect(href).to.match(/^http:\/\/proxy\/outer\//);
        expect((await fetch(href.replace('http://proxy/outer', ''), { method: 'HEAD' })).status, link).to.equal(200);
      }
      expect((await fetch('/openapi/package.json')).status).to.equal(404);
    });
  }

  it('answers 304 to a client that has the content', async () => {
    const { fetch } = await start({ imports: [OpenapiModule] });
    for (const file of FILES) {
      const etag = (await fetch(`/${file}`, { method: 'HEAD' })).headers.get('etag');
      const statusFor = async (tags) => (await fetch(`/${file}`, { headers: { 'if-none-match': tags } })).status;
      expect([await statusFor(`"old", W/${etag}`), await statusFor('"old"')], file).to.deep.equal([304, 200]);
    }
  });

  it('puts all of it behind the guards of the import, or of one above', async () => {
    @injectable()
    class Closed {
      canActivate() {
        return false;
      }
    }
    @featureModule({ imports: [OpenapiModule] })
    class Above {}
    for (const entry of [OpenapiModule.withParams({}), { module: Above }]) {
      const { fetch } = await start({ imports: [{ ...entry, guards: [Closed] }] });
      for (const file of FILES) expect((await fetch(`/${file}`)).status, file).to.be.oneOf([401, 403]);
    }
  });

  it("refuses a dangling $ref in the root object's own paths", async () => {
    const paths = { '/a': { get: { responses: { 200: { $ref: '#/components/responses/Gone' } } } } };
    const imports = [OpenapiModule.withParams({ paths })];
    await rejectsWith(Application.create(restRoot({ imports })), 'DANGLING_REF', 'Gone');
  });

  it('refuses two different root objects', async () => {
    const imports = ['A', 'B'].map((title) => OpenapiModule.withParams({ info: { title, version: '1' } }));
    await rejectsWith(Application.create(restRoot({ imports })), 'CONFLICTING_SETTINGS', 'OpenapiModule');
  });
});
