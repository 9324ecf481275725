import type { RequestContext } from './request-context.js';

/** Answers a request, by returning the answer or a promise of it, or through `ctx.res`. */
export type Handler = (ctx: RequestContext) => unknown;

/**
 * One stage on a request's way to its handler. It returns what `next(ctx)` returns, or an answer of its own. A step
 * that is not `async` keeps a synchronous route free of promises.
 *
 * @example { name: 'version', run: (ctx, next) => (ctx.res.setHeader('x-version', '2'), next(ctx)) }
 */
export interface Step {
  readonly name: string;
  run(ctx: RequestContext, next: Handler): unknown;
}

/** Folds steps and a handler into one function. */
export function chainSteps(steps: readonly Step[], handler: Handler): Handler {
  return steps.reduceRight(prepend, handler);
}

function prepend(next: Handler, step: Step): Handler {
  return (ctx) => step.run(ctx, next);
}
