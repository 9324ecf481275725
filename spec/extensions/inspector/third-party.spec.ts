import { expect } from 'chai';
import { featureModule, injectable } from 'mortise';
import { InspectorModule } from 'mortise/inspector';
import { shippedBy } from 'mortise/kit';
import { controller, route, ROUTER, ROUTES, routesOf } from 'mortise/rest';
import { start } from '../../support/http.js';

class AuditExtension {
  init(ctx) {
    const run = (request, next) => next(request);
    for (const one of routesOf(ctx)) {
      one.addStep({ name: 'audit', members: ['FileSink', 'MailSink'], run });
      one.addStep({ name: 'guards', run });
    }
  }
}

@shippedBy('mortise-audit')
@featureModule({ extensions: [{ extension: AuditExtension, after: [ROUTES], before: [ROUTER] }] })
class AuditModule {}

@injectable()
class Pass {
  canActivate() {
    return true;
  }
}

@controller()
class OrdersController {
  @route('GET', 'orders', [Pass]) list() {}
}

describe("the inspector and a third party's extension", () => {
  let snapshot;
  beforeEach(async () => {
    const imports = [AuditModule, InspectorModule.withoutGuards()];
    const { fetch } = await start({ imports, controllers: [OrdersController] });
    snapshot = await (await fetch('/inspector/snapshot.json')).json();
  });

  it("folds its module as it does Mortise's, and names its package", () => {
    const named = (wanted) => snapshot.modules.find(({ name }) => name === wanted);
    expect(named('AuditModule')).to.include({ isFramework: true, package: 'mortise-audit' });
    expect(named('InspectorModule')).to.include({ isFramework: true, package: 'mortise' });
    expect(named('AppModule')).to.include({ isFramework: false });
  });

  it('shows the members that each step names, whatever the step is called', () => {
    expect(snapshot.routes.find(({ path }) => path === '/orders').steps).to.have.deep.members([
      { name: 'guards', members: ['Pass'] },
      { name: 'audit', members: ['FileSink', 'MailSink'] },
      { name: 'guards', members: [] },
    ]);
  });
});
