import { expect } from 'chai';
import { inject } from 'mortise';
import { JWT_CLAIMS, JwtGuard, JwtModule, JwtService } from 'mortise/jwt';
import { controller, guard, route, ROUTER, RoutingModule } from 'mortise/rest';
import { start } from '../../support/http.js';
import { echo, moduleOf, noting, status, text } from '../routing/fixtures.js';
import { DiscreetGuardsModule } from './own-guards.types.js';

describe("guards run by an extension of one's own", () => {
  @guard()
  class Is {
    constructor(@inject(JWT_CLAIMS) readonly claims) {}
    canActivate(_ctx, [name]) {
      return this.claims.sub === name;
    }
  }
  @controller()
  class Diary {
    @route('GET', 'diary', [[Is, 'owner']])
    read(@inject(JWT_CLAIMS) claims) {
      return claims.sub;
    }
  }

  it('take the place of ours, although JwtModule imports GuardsModule', async () => {
    const seen = [];
    const server = await start(
      {
        imports: [
          JwtModule.withParams({ secret: 's'.repeat(32) }),
          DiscreetGuardsModule,
          { module: moduleOf('Private', { controllers: [Diary] }), guards: [noting(seen, 'asked'), JwtGuard] },
        ],
      },
      { stack: [RoutingModule] },
    );
    const as = async (sub) => ({
      headers: { authorization: `Bearer ${await server.app.get(JwtService).sign({ sub })}` },
    });
    expect(await text(server, '/diary', await as('owner'))).to.equal('owner');
    expect(seen, 'each guard runs once').to.eql(['asked']);
    expect(await status(server, '/diary', await as('guest'))).to.equal(404);
    expect(await status(server, '/diary')).to.equal(401);
    const { live } = server.app;
    expect(live.results(ROUTER)[0].routes[0].steps.map(({ name }) => name)).to.eql(['discreet']);
    expect(live.warnings).to.eql([]);
  });

  it('need no GuardsModule', async () => {
    const metadata = { controllers: [echo()], guards: [noting([], '', false)] };
    const server = await start(metadata, { stack: [DiscreetGuardsModule] });
    expect([await status(server, '/'), server.app.live.warnings]).to.eql([404, []]);
  });
});
