import { expect } from 'chai';
import { Application, featureModule, InjectionToken } from 'mortise';
import { controller, guard, restModule, restRootModule, route } from 'mortise/rest';
import { render } from '../../../extensions/cli/report.worker.js';

const COLOUR = new InjectionToken<string>('COLOUR');

@guard()
class StaffGuard {
  canActivate() {
    return true;
  }
}

@controller()
class PostsController {
  @route('GET', ':id', [[StaffGuard, 'secret']])
  read() {}
}

@featureModule({ providersPerMod: [{ token: COLOUR, useValue: 'secret' }], exports: [COLOUR] })
class RedModule {}

@featureModule({ providersPerMod: [{ token: COLOUR, useValue: 'blue' }], exports: [COLOUR] })
class BlueModule {}

@restModule({
  imports: [RedModule, BlueModule],
  resolvedCollisionsPerMod: [[COLOUR, RedModule]],
  controllers: [PostsController],
})
class PostsModule {}

@restRootModule({ imports: [{ module: PostsModule, path: 'posts' }] })
class AppModule {}

describe("the mortise command's reports", () => {
  let app: Application;
  beforeEach(async () => (app = await Application.create(AppModule)));
  afterEach(() => app.close());

  it('list routes in columns', async () => {
    expect((await render(app, { command: 'routes', flags: {} })).split('\n')).to.eql([
      'METHOD  PATH        MODULE       GUARDS      HANDLER',
      'GET     /posts/:id  PostsModule  StaffGuard  PostsController.read',
    ]);
  });

  it('document an application that does not import OpenapiModule', async () => {
    expect(JSON.parse(await render(app, { command: 'openapi', flags: {} })).paths).to.have.keys('/posts/{id}');
  });

  it('list modules, and groups in order', async () => {
    const { modules, groups } = JSON.parse(await render(app, { command: 'inspect', flags: { json: true } }));
    expect(modules.find(({ name }) => name === 'PostsModule').imports).to.include.members(['RedModule', 'BlueModule']);
    expect(groups.map(({ name }) => name).join(' ')).to.match(/routes .*guards .*router/);
  });

  it('say which provider wins in each module and why, without its value', async () => {
    const text = await render(app, { command: 'inspect', flags: { why: 'COLOUR' } });
    expect(text).to.match(/in PostsModule:\n +wins +COLOUR +RedModule, Mod +resolvedCollisionsPerMod chooses it\n/);
    expect(text).to.match(/in BlueModule:\n +wins +COLOUR +BlueModule, Mod +the module declares it itself\n/);
    expect(text).to.match(/in AppModule.*:\n +loses .* not exported/);
    expect(text).not.to.include('secret');
  });

  it('suggest a token for a name that is nearly right', async () => {
    const error = await render(app, { command: 'inspect', flags: { why: 'colour' } }).catch((error) => error);
    expect(error.message).to.include('Did you mean COLOUR?');
  });
});
