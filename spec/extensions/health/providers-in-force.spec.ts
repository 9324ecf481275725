import { expect } from 'chai';
import { featureModule, injectable } from 'mortise';
import { HealthModule, READINESS_CHECKS } from 'mortise/health';
import { start } from '../../support/http.js';

async function checksOf(metadata) {
  const { fetch } = await start({ ...metadata, imports: [HealthModule, ...(metadata.imports ?? [])] });
  return (await (await fetch('/health/ready')).json()).checks.map(({ name }) => name);
}

describe('health checks that are not in force', () => {
  it('runs a check once that two modules list at App', async () => {
    @injectable()
    class DatabaseCheck {
      name = 'database';
      check() {}
    }
    const metadata = () => ({ providersPerApp: [{ token: READINESS_CHECKS, useClass: DatabaseCheck, multi: true }] });
    @featureModule(metadata())
    class OrdersModule {}
    @featureModule(metadata())
    class UsersModule {}
    expect(await checksOf({ imports: [OrdersModule, UsersModule] })).to.eql(['database']);
  });

  it('leaves out a fallback that another check replaces', async () => {
    const check = (name) => ({ token: READINESS_CHECKS, useFactory: () => ({ name, check() {} }), multi: true });
    expect(await checksOf({ providersPerMod: [{ ...check('default'), fallback: true }, check('own')] })).to.eql([
      'own',
    ]);
  });
});
