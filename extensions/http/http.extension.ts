import { setTimeout as sleep } from 'node:timers/promises';
import { type Extension, type ExtensionContext, injectable, MortiseError, type ScopePlan } from 'mortise';
import { Logger } from 'mortise/logger';
import { Gateway, pipelineOf } from './gateway.js';
import type { HttpPipeline } from './group.js';
import { InFlightRequests } from './in-flight.js';
import { HTTP_OPTIONS, type HttpSettings, settingsFrom } from './options.js';
import { Pipeline } from './pipeline.js';

/** Makes each generation's pipeline, and ties the server to the generation's start and end. */
@injectable()
export class HttpExtension implements Extension<HttpPipeline> {
  constructor(
    private readonly gateway: Gateway,
    private readonly inFlight: InFlightRequests,
  ) {}

  async init(ctx: ExtensionContext): Promise<HttpPipeline> {
    const settings = settingsFrom(await ctx.module.get(HTTP_OPTIONS));
    const pipeline = new Pipeline(settings, ctx.generation, this.inFlight, () => planAllProviders(ctx));
    this.#warnOfFixedOptions(settings, ctx);

    ctx.onCommit(() => {
      // Resolving the logger in `init` would build it before later extensions could provide it.
      const plan = ctx.planScope('App');
      const logger = plan.resolver(ctx.module, Logger, { optional: true })(plan.open()) as Logger | undefined;
      if (settings.accessLog && !logger) {
        throw new MortiseError('MISSING_EXTENSION', 'HttpModule has `accessLog` but no logger. Import LoggerModule.');
      }
      pipeline.compile(logger);
    });
    ctx.onRetire((next) => {
      const successor = next && pipelineOf(next);
      if (successor) return this.gateway.handOver(pipeline, successor);
      const stop = (): Promise<void> => this.gateway.stop(settings.streamGraceMs);
      if (next || pipeline.stopDelayMs === 0) return stop();

      // If the delay outlasts this hook's time limit, the server must not go on with disposed providers.
      const cutShort = new AbortController();
      ctx.onDispose(() => (cutShort.abort(), stop()));
      return sleep(pipeline.stopDelayMs, undefined, { signal: cutShort.signal }).then(stop, stop);
    });
    ctx.onDispose(() => this.gateway.endDraining(pipeline));
    return pipeline;
  }

  #warnOfFixedOptions(settings: HttpSettings, ctx: ExtensionContext): void {
    for (const name of new Set(this.gateway.sockets.flatMap((socket) => socket.fixedOptions(settings)))) {
      ctx.warn(
        'HTTP_OPTION_NOT_APPLIED',
        `The server is listening already, and its socket cannot take this value of HttpModule's \`${name}\`. ` +
          'It keeps the earlier one. Check the value, and restart the application to apply it.',
      );
    }
  }
}

function planAllProviders(ctx: ExtensionContext): ScopePlan {
  const plan = ctx.planScope('App');
  for (const provider of ctx.modules.flatMap(({ providers }) => providers)) {
    if (provider.active && (provider.level === 'App' || provider.level === 'Mod')) plan.resolverOf(provider);
  }
  return plan;
}
