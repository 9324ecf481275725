import { type Extension, type ExtensionContext, injectable } from 'mortise';
import { HTTP } from 'mortise/http';
import { OTEL_OPTIONS, settingsFrom } from './options.js';
import { TracingStep } from './tracing.step.js';

@injectable()
export class OtelExtension implements Extension<void> {
  async init(ctx: ExtensionContext): Promise<void> {
    const step = new TracingStep(settingsFrom(await ctx.module.get(OTEL_OPTIONS)));
    const pipeline = ctx.results(HTTP)[0]!;
    // Outermost, so that what CORS or middleware answers by itself has a span too.
    pipeline.addStep(step, { outermost: true });
    pipeline.onError((error, request) => step.noteError(error, request));
  }
}
