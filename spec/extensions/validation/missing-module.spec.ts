import { expect } from 'chai';
import { featureModule, InjectionToken, ModuleManager } from 'mortise';
import {
  ALLOW_UNVALIDATED,
  AllowUnvalidatedModule,
  DECLARED_INPUT,
  getParams,
  OpenapiModule,
  property,
} from 'mortise/openapi';
import { ValidationModule } from 'mortise/validation';
import { start } from '../../support/http.js';
import { controllerOf } from '../openapi/described.js';
import { bodyOf, json, serveOne } from './support.js';

class Post {
  @property({ type: 'integer' }) id: number;
}

const body = bodyOf({ type: 'integer' });
const warningsOf = async (metadata) =>
  (await start(metadata)).app.live.warnings.map(({ code, message }) => `${code} ${message}`);

function moduleOf(path, metadata = {}) {
  @featureModule({ controllers: [controllerOf(body, path)], ...metadata })
  class SomeModule {}
  return SomeModule;
}

describe('declared input with no ValidationModule', () => {
  for (const imports of [[], [OpenapiModule]]) {
    describe(imports.length > 0 ? 'with OpenapiModule' : 'without OpenapiModule', () => {
      it('is a warning that names the route and the fixes', async () => {
        const inputs = [
          body,
          { parameters: getParams('path', true, Post, 'id') },
          { parameters: getParams('query', true, 'search') },
          { parameters: [{ name: 'sort', in: 'query', schema: { type: 'string', enum: ['asc'] } }] },
        ];
        for (const operation of inputs) {
          const warnings = await warningsOf({ imports, controllers: [controllerOf(operation, ':id')] });
          expect(warnings).to.have.length(1);
          expect(warnings[0]).to.match(
            /^UNCLAIMED_DECLARATION POST \/:id .*Import ValidationModule.*ALLOW_UNVALIDATED/,
          );
        }
      });

      it('is no warning where there is nothing to check, or the route says that it is meant', async () => {
        const controllers = [
          controllerOf({ summary: 'Nothing', parameters: [] }, 'a'),
          controllerOf({ parameters: [...getParams('path', true, 'id'), ...getParams('query', false, 'q')] }, 'b/:id'),
          controllerOf({ ...body, [ALLOW_UNVALIDATED]: true }, 'c'),
        ];
        expect(await warningsOf({ imports, controllers })).to.eql([]);
      });

      it('is allowed for the application, or for a module and those under it', async () => {
        const allowed = moduleOf('allowed', { imports: [AllowUnvalidatedModule], appends: [moduleOf('under')] });
        const appends = [allowed, moduleOf('other')];
        expect((await warningsOf({ imports, appends })).join().match(/POST \S+/g)).to.eql(['POST /other']);
        expect(await warningsOf({ imports: [...imports, AllowUnvalidatedModule], appends })).to.eql([]);
      });
    });
  }

  it("counts the parameters of a module's `oasOptions`", async () => {
    const metadata = {
      imports: [OpenapiModule],
      extensionsMeta: { oasOptions: { parameters: getParams('header', true, 'x-tenant') } },
      controllers: [controllerOf({}, 'a'), controllerOf({ [ALLOW_UNVALIDATED]: true }, 'b')],
    };
    expect((await warningsOf(metadata)).join().match(/POST \S+/g)).to.eql(['POST /a']);
  });

  it("is no warning beside a validator of the user's own that claims it", async () => {
    class OwnValidation {
      init(ctx) {
        ctx.claim(DECLARED_INPUT);
      }
    }
    expect(await warningsOf({ extensions: [OwnValidation], controllers: [controllerOf(body)] })).to.eql([]);
  });

  it('is warned of when a live change removes ValidationModule', async () => {
    const { app } = await start({ imports: [ValidationModule], controllers: [controllerOf(body)] });
    expect(app.live.warnings).to.eql([]);
    await app.get(ModuleManager).remove(ValidationModule);
    expect(app.live.warnings.map(({ code }) => code)).to.eql(['UNCLAIMED_DECLARATION']);
  });
});

describe('ValidationModule', () => {
  it('still validates a route that allows itself to go without', async () => {
    const { post } = await serveOne({ ...body, [ALLOW_UNVALIDATED]: true });
    expect((await post('text')).status).to.equal(400);
  });

  it('takes its options from a factory', async () => {
    const STATUS = new InjectionToken<number>('STATUS');
    const { fetch } = await start({
      imports: [ValidationModule.withParams({ useFactory: async (status) => ({ status }), deps: [STATUS] })],
      providersPerApp: [{ token: STATUS, useValue: 422 }],
      controllers: [controllerOf(body)],
    });
    expect((await fetch('/things', json('text'))).status).to.equal(422);
  });
});
