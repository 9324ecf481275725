import type { RequestContext, Step } from './route.js';

/** A request's line in the log. It leaves out the query, which often holds secrets. */
export function describeRequest(ctx: RequestContext, outcome: string): string {
  const fields = Object.entries({ requestId: ctx.requestId, ...ctx.logFields }).map((pair) => pair.join('='));
  return `${ctx.method} ${ctx.rawPath} ${outcome} ${fields.join(' ')}`;
}

export function accessLogStep(log: (line: string) => void): Step {
  return {
    name: 'access log',
    ignoresAnswer: true,
    run(ctx, next) {
      const startedAt = performance.now();
      // The address must be read before the socket closes.
      const { ip } = ctx;
      ctx.onEnd(() => {
        const status = ctx.signal.aborted ? `${ctx.res.status} (cut off)` : ctx.res.status;
        const outcome = `${status} ${(performance.now() - startedAt).toFixed(1)}ms ip=${ip}`;
        log(describeRequest(ctx, outcome));
      });
      return next(ctx);
    },
  };
}
