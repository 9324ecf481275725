import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { featureModule, ModuleManager } from 'mortise';
import { HealthModule, LIVENESS_CHECKS, READINESS_CHECKS } from 'mortise/health';
import { OpenapiModule } from 'mortise/openapi';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { gate, never, rejects, routes, throwing, until } from '../http/support.js';

const ready = (name, check) => ({ token: READINESS_CHECKS, useValue: { name, check }, multi: true });
const read = async (pending) => {
  const response = await pending;
  return [response.status, await response.json()];
};

describe('health', () => {
  it('serves both probes under the prefix, uncached and undocumented', async () => {
    const imports = [HealthModule.withParams({ path: 'probes' }), OpenapiModule];
    const { fetch } = await start({ path: 'api', imports, extensions: [routes({ '/ok': () => 'ok' })] });
    for (const path of ['/api/probes/live', '/api/probes/ready']) {
      expect(await read(fetch(path))).to.eql([200, { status: 'up', checks: [] }]);
      expect((await fetch(path, { method: 'HEAD' })).headers.get('cache-control')).to.equal('no-store');
    }
    expect(await (await fetch('/api/openapi.json')).text())
      .to.include('"paths"')
      .and.not.include('probes');
  });

  it('runs the checks of every module, at App and Mod, side by side', async () => {
    const [first, second] = [gate(), gate()];
    const useFactory = async () => ({ name: 'b', check: () => (second.open(), first.opened) });
    @featureModule({
      providersPerApp: [ready('a', () => (first.open(), second.opened))],
      providersPerMod: [{ token: READINESS_CHECKS, useFactory, multi: true }],
    })
    class StoreModule {}
    const { fetch } = await start({ imports: [HealthModule, StoreModule] });
    const [status, { checks }] = await read(fetch('/health/ready'));
    expect(status).to.equal(200);
    expect(checks.map(({ name }) => name)).to.have.members(['a', 'b']);
  });

  it('names a check that throws, gives false or stalls, and only logs the cause', async () => {
    const stall = sinon.fake(never);
    const { fetch, logs } = await start({
      imports: [HealthModule.withParams({ timeoutMs: 10 })],
      providersPerMod: [ready('db', throwing(new Error('hunter2'))), ready('disk', () => false), ready('mail', stall)],
    });
    const checks = ['db', 'disk', 'mail'].map((name) => ({ name, status: 'down' }));
    expect(await read(fetch('/health/ready'))).to.eql([503, { status: 'down', checks }]);
    expect(logs.join()).to.include('hunter2').and.include("'disk' gave false").and.include('timeoutMs');
    expect(stall.firstArg.aborted).to.equal(true);
    expect((await fetch('/health/live')).status).to.equal(200);
  });

  it('asks a liveness check anew each time', async () => {
    let isWell = false;
    const providersPerApp = [{ ...ready('loop', () => isWell), token: LIVENESS_CHECKS }];
    const { fetch } = await start({ imports: [HealthModule], providersPerApp });
    expect((await fetch('/health/live')).status).to.equal(503);
    isWell = true;
    expect((await fetch('/health/live')).status).to.equal(200);
  });

  it('follows changes of modules, which the shutdown delay does not hold up', async () => {
    @featureModule({ providersPerMod: [ready('queue', () => false)] })
    class QueueModule {}
    const health = { ...HealthModule.withParams({ shutdownDelayMs: 60_000 }), id: 'health' };
    const { app, fetch } = await start({ imports: [health] });
    const modules = app.get(ModuleManager);
    await modules.add(QueueModule);
    expect((await fetch('/health/ready')).status).to.equal(503);
    await modules.rollback();
    expect((await fetch('/health/ready')).status).to.equal(200);
    await modules.remove('health');
    expect((await fetch('/health/ready')).status).to.equal(404);
  });

  it('fails a readiness probe that was under way when closing began', async () => {
    const slow = gate();
    const check = sinon.fake(() => slow.opened);
    const { app, fetch } = await start({ imports: [HealthModule], providersPerMod: [ready('slow', check)] });
    const probe = read(fetch('/health/ready'));
    await until(() => check.called);
    void app.close();
    slow.open();
    expect(await probe).to.eql([503, { status: 'closing', checks: [] }]);
  });

  it('serves through the shutdown delay, and only then begins to drain', async () => {
    const onDispose = sinon.fake();
    const slow = async ({ stopSignal }) => {
      await until(() => stopSignal.aborted);
      await sleep(10);
      return { disposed: onDispose.called };
    };
    const { app, fetch } = await start(
      {
        imports: [HealthModule.withParams({ shutdownDelayMs: 400 })],
        extensions: [routes({ '/slow': slow })],
        providersPerApp: [
          class Pool {
            onDispose = onDispose;
          },
        ],
      },
      { drainTimeoutMs: 300 },
    );
    const closed = app.close();
    expect((await fetch('/health/ready')).status).to.equal(503);
    expect((await fetch('/health/live')).status).to.equal(200);
    expect(await read(fetch('/slow'))).to.eql([200, { disposed: false }]);
    await closed;
    expect(onDispose.called).to.equal(true);
    expect(await rejects(fetch('/health/live'))).to.equal(true);
  });

  it('reports a delay that outlasts the hook time limit, and still stops the server', async () => {
    const imports = [HealthModule.withParams({ shutdownDelayMs: 60_000 })];
    const { app, fetch } = await start({ imports }, { hookTimeoutMs: 100, drainTimeoutMs: 10 });
    const onFailure = sinon.fake();
    app.events.on('failure', onFailure);
    await app.close();
    expect(onFailure.firstCall.firstArg.code).to.equal('HOOK_TIMEOUT');
    expect(await rejects(fetch('/health/live'))).to.equal(true);
  });

  it('refuses wrong options', async () => {
    for (const options of [{ timeout: 1 }, { timeoutMs: 0 }, { shutdownDelayMs: NaN }, { path: 1 }]) {
      const imports = [HealthModule.withParams(options as never)];
      await rejectsWith(start({ imports }), 'INVALID_HEALTH_OPTION', Object.keys(options)[0]);
    }
  });

  it('refuses a check that it could not run', async () => {
    const check = ready('a', () => true);
    for (const [metadata, fix] of [
      [{ providersPerReq: [check] }, 'providersPerMod'],
      [{ providersPerMod: [{ ...check, multi: false }] }, 'multi: true'],
      [{ providersPerMod: [ready('a', undefined)] }, '`check` method'],
    ] as const) {
      await rejectsWith(start({ imports: [HealthModule], ...metadata }), 'INVALID_HEALTH_CHECK', 'AppModule', fix);
    }
  });
});
