import { expect } from 'chai';
import { featureModule, inject } from 'mortise';
import { JWT_CLAIMS, JwtGuard, JwtModule, JwtService } from 'mortise/jwt';
import { amendOperation, describeApi, getParams, oasRoute, OPENAPI, OpenapiModule } from 'mortise/openapi';
import { claimGuards, compileGuards, controller, GUARDS, GuardsModule, route, ROUTES, routesOf } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { start } from '../../support/http.js';

const jwt = JwtModule.withParams({ secret: 's'.repeat(32) });

@controller()
class MeController {
  @oasRoute('GET', 'me', [JwtGuard], { parameters: getParams('query', false, 'fields') })
  me(@inject(JWT_CLAIMS) claims) {
    return claims.sub;
  }
}

function moduleRunning(init, entry) {
  class OwnExtension {
    init = init;
  }
  @featureModule({ extensions: [{ extension: OwnExtension, ...entry }] })
  class OwnModule {}
  return OwnModule;
}

async function securityOf(imports, controllers = [MeController]) {
  const { fetch } = await start({ imports, controllers });
  return (await (await fetch('/openapi.json')).json()).paths['/me'].get.security;
}

describe('JwtModule beside other modules', () => {
  it('is in the document when the document and validation are imported before it', async () => {
    expect(await securityOf([ValidationModule, OpenapiModule, jwt])).to.eql([{ jwt: [] }]);
  });

  it("takes its turn among other extensions' amendments, in the order of imports", async () => {
    const amend = (operation) => (operation.security ??= [{ key: [] }]);
    const amending = moduleRunning((ctx) => routesOf(ctx).forEach((one) => amendOperation(one, amend)), {
      after: [ROUTES],
      before: [OPENAPI],
    });
    for (const first of [[], [ValidationModule]]) {
      expect(await securityOf([...first, amending, jwt, OpenapiModule])).to.eql([{ key: [], jwt: [] }]);
      expect(await securityOf([...first, jwt, amending, OpenapiModule])).to.eql([{ jwt: [] }]);
    }
  });

  it('is in the description with no OpenapiModule', async () => {
    let security;
    const read = (ctx) => void ({ security } = describeApi(ctx).operationOf(routesOf(ctx)[0]));
    await start({ imports: [moduleRunning(read, { after: [OPENAPI] }), jwt], controllers: [MeController] });
    expect(security).to.eql([{ jwt: [] }]);
  });

  it('documents a Proxy of its guard', async () => {
    @controller()
    class ProxiedController {
      @route('GET', 'me', [new Proxy(JwtGuard, {})]) me() {}
    }
    expect(await securityOf([jwt, OpenapiModule], [ProxiedController])).to.eql([{ jwt: [] }]);
  });

  it("works with a guards extension of the user's own in place of ours", async () => {
    const init = (ctx) => {
      for (const guarded of claimGuards(ctx)) {
        const check = compileGuards(guarded.guards, guarded);
        guarded.addStep({ name: 'own guards', run: async (request, next) => (await check(request), next(request)) });
      }
    };
    const own = moduleRunning(init, { group: GUARDS, replaces: GuardsModule });
    const { app, fetch } = await start({ imports: [jwt, own, OpenapiModule], controllers: [MeController] });
    const authorization = `Bearer ${await app.get(JwtService).sign({ sub: 'ann' })}`;

    const { steps } = routesOf(app.live).find(({ path }) => path === '/me')!;
    expect(steps.map(({ name }) => name)).to.eql(['own guards']);
    expect((await fetch('/me')).status).to.equal(401);
    expect(await (await fetch('/me', { headers: { authorization } })).text()).to.equal('ann');
    expect((await (await fetch('/openapi.json')).json()).paths['/me'].get.security).to.eql([{ jwt: [] }]);
    expect(app.live.warnings).to.eql([]);
  });
});
