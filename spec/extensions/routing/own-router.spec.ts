import { expect } from 'chai';
import { inject } from 'mortise';
import { HealthModule } from 'mortise/health';
import { controller, HTTP_BODY, HttpErrorHandler, limits, PATH_PARAMS, route, ROUTE_INFO, ROUTER } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, json, noting, status, text } from './fixtures.js';
import { CaselessRouterModule } from './own-router.types.js';

describe("a router of one's own", () => {
  const imports = [HealthModule, CaselessRouterModule];

  it("takes the place of ours, and serves HealthModule's routes", async () => {
    const server = await start({ imports });
    expect(await status(server, '/HEALTH/Ready')).to.equal(200);
    expect((await json(server, '/none')).detail).to.equal('Not in any case.');
    const { live } = server.app;
    expect(live.results(ROUTER)).to.have.length(1);
    expect(live.extensions.filter(({ group }) => group === 'router').map(({ name }) => name)).to.eql([
      'CaselessRouter',
    ]);
    expect(live.warnings).to.eql([]);
  });

  it('runs controllers, with their Rou and Req providers', async () => {
    let [built, disposed] = [0, 0];
    class Visit {
      readonly number = ++built;
      onDispose() {
        disposed++;
      }
    }
    @controller({ providersPerReq: [Visit] })
    class Posts {
      @route('GET', 'posts/:id')
      read(visit: Visit, @inject(PATH_PARAMS) { id }, @inject(ROUTE_INFO) { path }) {
        return [visit.number, id, path];
      }
    }
    const server = await start({ imports, controllers: [Posts] });
    expect(await json(server, '/POSTS/%C3%A9')).to.eql([1, 'é', '/posts/:id']);
    expect(await json(server, '/Posts/2')).to.eql([2, '2', '/posts/:id']);
    await server.app.close();
    expect(disposed).to.equal(2);
  });

  it("runs guards, and holds a request to its route's limits", async () => {
    @controller()
    class Notes {
      @limits({ bodyBytes: 4 })
      @route('POST', 'notes')
      add(@inject(HTTP_BODY) note) {
        return note;
      }
    }
    const server = await start({ imports, controllers: [Notes, echo('GET', 'shut', [noting([], '', 403)])] });
    expect(await status(server, '/SHUT')).to.equal(403);
    expect(await text(server, '/NOTES', { method: 'POST', body: 'four' })).to.equal('four');
    expect(await status(server, '/NOTES', { method: 'POST', body: 'five!' })).to.equal(413);
  });

  it("gives an error to its route's handler, and a 404 to the root's", async () => {
    const saying = (word) => ({ token: HttpErrorHandler, useValue: { handleError: () => word } });
    @controller({ providersPerReq: [saying('own')] })
    class Failing {
      @route('GET', 'fail') fail() {
        throw new Error('on purpose');
      }
    }
    const server = await start({ imports, controllers: [Failing], providersPerMod: [saying('root')] });
    expect([await text(server, '/FAIL'), await text(server, '/none')]).to.eql(['own', 'root']);
  });

  it('does not let guards go unrun', () =>
    rejectsWith(
      start({ controllers: [echo('GET', '', [noting([], '')])] }, { stack: [CaselessRouterModule] }),
      'MISSING_EXTENSION',
      'GuardsModule',
    ));
});
