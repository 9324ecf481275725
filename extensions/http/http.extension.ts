import { type Extension, type ExtensionContext, injectable, MortiseError } from 'mortise';
import { Logger } from 'mortise/logger';
import { accessLogStep } from './access-log.js';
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
    const logger = await ctx.module.get(Logger, { optional: true });
    const pipeline = new Pipeline(settings, ctx.generation, this.traffic, logger);
    if (settings.accessLog) {
      if (!logger) {
        throw new MortiseError('MISSING_EXTENSION', 'HttpModule has `accessLog` but no logger. Import LoggerModule.');
      }
      pipeline.addStep(accessLogStep(logger));
    }

    ctx.onCommit(() => pipeline.compile());
    ctx.onRetire((next) => {
      const successor = next && pipelineOf(next);
      return successor ? this.gateway.handOver(successor) : this.gateway.stop(settings.streamGraceMs);
    });
    ctx.onDispose(() => this.gateway.evict(ctx.generation));
    return pipeline;
  }
}
