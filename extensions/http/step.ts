import type { Handler, Step } from './route.js';

/** Folds steps and a handler into one function. */
export function chainSteps(steps: readonly Step[], handler: Handler): Handler {
  return steps.reduceRight(prepend, handler);
}

function prepend(next: Handler, step: Step): Handler {
  return (ctx) => step.run(ctx, next);
}
