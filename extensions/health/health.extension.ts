import { Application, type Extension, type ExtensionContext, injectable } from 'mortise';
import { HTTP, type RequestContext } from 'mortise/http';
import { Logger } from 'mortise/logger';
import { defineRoute, type RouteDefinition } from 'mortise/routing';
import { gatherChecks, LIVENESS_CHECKS, READINESS_CHECKS } from './checks.js';
import { HEALTH_SETTINGS, settingsFrom } from './options.js';
import { type HealthReport, Probe } from './probe.js';

const CLOSING: HealthReport = { status: 'closing', checks: [] };

@injectable()
export class HealthExtension implements Extension<RouteDefinition[]> {
  constructor(private readonly app: Application) {}

  async init(ctx: ExtensionContext): Promise<RouteDefinition[]> {
    const { path, timeoutMs, shutdownDelayMs } = settingsFrom(await HEALTH_SETTINGS.read(ctx.module));
    ctx.results(HTTP)[0]!.delayStop(shutdownDelayMs);

    let liveness: Probe;
    let readiness: Probe;
    // Not gathered in `init`: later extensions may still add checks, or what checks depend on.
    ctx.onCommit(() => {
      const plan = ctx.planScope('App');
      const logger = plan.resolver(ctx.module, Logger, { optional: true })(plan.open()) as Logger | undefined;
      liveness = new Probe('liveness', gatherChecks(ctx, LIVENESS_CHECKS), timeoutMs, logger);
      readiness = new Probe('readiness', gatherChecks(ctx, READINESS_CHECKS), timeoutMs, logger);
    });
    return [
      probeRoute(path, 'live', () => liveness.run()),
      probeRoute(path, 'ready', () => this.#unlessClosing(readiness)),
    ];
  }

  async #unlessClosing(probe: Probe): Promise<HealthReport> {
    const report = this.app.closing ? CLOSING : await probe.run();
    // Closing may have begun while the checks ran.
    return this.app.closing ? CLOSING : report;
  }
}

function probeRoute(base: string, name: string, run: () => Promise<HealthReport>): RouteDefinition {
  return defineRoute({
    method: 'GET',
    path: `${base}/${name}`,
    atPrefix: true,
    name: `HealthModule.${name}`,
    isHidden: true,
    async handler({ res }: RequestContext): Promise<void> {
      const report = await run();
      res.setHeader('cache-control', 'no-store').sendJson(report, report.status === 'up' ? 200 : 503);
    },
  });
}
