import { expect } from 'chai';
import { featureModule, InjectionToken, ModuleManager } from 'mortise';
import { InspectorModule } from 'mortise/inspector';
import { OpenapiModule } from 'mortise/openapi';
import { controller, guard, restModule, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';

@guard()
class KeyGuard {
  canActivate(ctx, [key]: string[] = []) {
    return ctx.headers['x-key'] === key;
  }
}

const PASSWORD = new InjectionToken<string>('PASSWORD');
const DATABASE = new InjectionToken<string>('DATABASE');

@controller({ providersPerReq: [{ token: DATABASE, useFactory: (password) => password, deps: [PASSWORD] }] })
class ShopController {
  @route('GET', 'orders', [[KeyGuard, 'secret-of-route']])
  list() {}
}

@restModule({ controllers: [ShopController], providersPerMod: [{ token: PASSWORD, useValue: 'secret-value' }] })
class ShopModule {}

const open = InspectorModule.withoutGuards();
const guards = [[KeyGuard, 'secret-key']] as const;
const snapshotOf = async (server) => (await server.fetch('/inspector/snapshot.json')).json();

describe('InspectorModule', () => {
  it('stops start-up if any of its mounts has no guards', async () => {
    const mixed = [
      { module: InspectorModule, path: 'a', guards },
      { module: InspectorModule, path: 'b' },
    ];
    for (const imports of [[InspectorModule], [{ module: InspectorModule, guards: [] }], mixed]) {
      await rejectsWith(start({ imports }), 'UNGUARDED_INSPECTOR', 'AppModule', 'withoutGuards()');
    }
  });

  it('puts the page, its data and its files behind guards on the import or above it', async () => {
    @featureModule({ imports: [InspectorModule] })
    class AdminModule {}
    for (const module of [InspectorModule, AdminModule]) {
      const { fetch } = await start({ imports: [{ module, guards }] });
      for (const path of ['/inspector', '/inspector/snapshot.json', '/inspector/dagre.js']) {
        expect((await fetch(path)).status, path).to.equal(401);
        expect((await fetch(path, { headers: { 'x-key': 'secret-key' } })).status, path).to.equal(200);
      }
    }
  });

  it('shows names, and neither values nor the parameters of guards', async () => {
    const snapshot = await snapshotOf(await start({ imports: [open, { module: ShopModule, path: 'shop', guards }] }));
    expect(JSON.stringify(snapshot)).not.to.include('secret');
    const { key } = snapshot.modules.find(({ name }) => name === 'ShopModule');
    expect(snapshot.routes.find(({ path }) => path === '/shop/orders').steps[0]).to.eql({
      name: 'guards',
      members: ['KeyGuard', 'KeyGuard'],
    });
    expect(snapshot.providers.find(({ name }) => name === 'DATABASE')).to.deep.include({
      module: key,
      controller: 'ShopController',
      needs: [{ name: 'PASSWORD', module: key }],
    });
  });

  it("tells the framework's modules from others of the same name", async () => {
    @featureModule({ id: 'mine' })
    class LoggerModule {}
    const { modules } = await snapshotOf(await start({ imports: [open, LoggerModule] }));
    expect(modules.filter((module) => !module.isFramework).map(({ name, id }) => id ?? name)).to.eql([
      'mine',
      'AppModule',
    ]);
  });

  it('answers 304 until the modules change', async () => {
    const { app, fetch } = await start({ imports: [open] });
    const headers = { 'if-none-match': (await fetch('/inspector/snapshot.json')).headers.get('etag')! };
    expect((await fetch('/inspector/snapshot.json', { headers })).status).to.equal(304);
    await app.get(ModuleManager).add({ module: ShopModule, path: 'shop' });
    expect(await (await fetch('/inspector/snapshot.json', { headers })).text()).to.include('/shop/orders');
  });

  it('has a strict policy, serves only its own files and stays out of the OpenAPI document', async () => {
    const { fetch } = await start({ imports: [open, OpenapiModule, { module: ShopModule, path: '' }] });
    expect((await fetch('/inspector')).headers.get('content-security-policy'))
      .to.include("default-src 'none'")
      .and.not.include('unsafe');
    expect((await fetch('/inspector/other.js')).status).to.equal(404);
    expect((await (await fetch('/openapi.json')).json()).paths).to.have.all.keys('/orders');
  });
});
