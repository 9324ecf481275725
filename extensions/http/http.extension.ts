import { setTimeout as sleep } from 'node:timers/promises';
import { type Extension, type ExtensionContext, injectable, MortiseError } from 'mortise';
import { Logger } from 'mortise/logger';
import { Gateway, pipelineOf } from './gateway.js';
import { HTTP_OPTIONS, settingsFrom } from './options.js';
import { type HttpPipeline, Pipeline } from './pipeline.js';
import { Traffic } from './traffic.js';

@injectable()
export class HttpExtension implements Extension<HttpPipeline> {
  constructor(
    private readonly gateway: Gateway,
    private readonly traffic: Traffic,
  ) {}

  async init(ctx: ExtensionContext): Promise<HttpPipeline> {
    const settings = settingsFrom(await ctx.module.get(HTTP_OPTIONS));
    const pipeline = new Pipeline(settings, ctx.generation, this.traffic);

    ctx.onCommit(() => {
      // Not asked for in `init`: that would build the logger before later extensions could provide it.
      const plan = ctx.planScope('App');
      const logger = plan.resolver(ctx.module, Logger, { optional: true })(plan.open()) as Logger | undefined;
      if (settings.accessLog && !logger) {
        throw new MortiseError('MISSING_EXTENSION', 'HttpModule has `accessLog` but no logger. Import LoggerModule.');
      }
      pipeline.compile(logger);
    });
    ctx.onRetire((next) => {
      const successor = next && pipelineOf(next);
      if (successor) return this.gateway.handOver(ctx.generation, successor);
      const stop = (): Promise<void> => this.gateway.stop(settings.streamGraceMs);
      if (next || pipeline.stopDelayMs === 0) return stop();

      // If the delay outlasts this hook's time limit, the server must not go on with disposed providers.
      const cutShort = new AbortController();
      ctx.onDispose(() => (cutShort.abort(), stop()));
      return sleep(pipeline.stopDelayMs, undefined, { signal: cutShort.signal }).then(stop, stop);
    });
    ctx.onDispose(() => this.gateway.evict(ctx.generation));
    return pipeline;
  }
}
