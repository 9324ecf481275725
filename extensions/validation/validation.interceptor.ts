import type { Handler, RequestContext, Step } from 'mortise/http';
import type { BodyCheck } from './request/body-check.js';
import { type Faults, joinFaults, refusal } from './faults.js';
import type { ParameterCheck } from './request/parameter-check.js';
import type { ResponseStep } from './response/response-step.js';

/**
 * The step that `ValidationExtension` gives a route. It needs no `InterceptorsModule`, and waits only for a Standard
 * Schema that is asynchronous.
 *
 * @example const isValidated = route.steps.some((step) => step instanceof ValidationInterceptor);
 */
export class ValidationInterceptor implements Step {
  readonly name: string = 'validation';

  /** @internal */
  constructor(
    private readonly status: number,
    private readonly checkParameters: ParameterCheck | undefined,
    private readonly checkBody: BodyCheck | undefined,
    private readonly respond: ResponseStep | undefined,
  ) {}

  run(ctx: RequestContext, next: Handler): unknown {
    // The body is first, so that its headers are read before a declared one is converted.
    const ofBody = this.checkBody?.(ctx);
    return ofBody instanceof Promise ? this.#resumeAfterBody(ofBody, ctx, next) : this.#afterBody(ofBody, ctx, next);
  }

  async #resumeAfterBody(ofBody: Promise<Faults>, ctx: RequestContext, next: Handler): Promise<unknown> {
    return this.#afterBody(await ofBody, ctx, next);
  }

  #afterBody(ofBody: Faults, ctx: RequestContext, next: Handler): unknown {
    const ofParameters = this.checkParameters?.(ctx);
    if (!(ofParameters instanceof Promise)) return this.#finish(joinFaults(ofParameters, ofBody), ctx, next);
    return this.#resumeAfterParameters(ofParameters, ofBody, ctx, next);
  }

  async #resumeAfterParameters(
    ofParameters: Promise<Faults>,
    ofBody: Faults,
    ctx: RequestContext,
    next: Handler,
  ): Promise<unknown> {
    return this.#finish(joinFaults(await ofParameters, ofBody), ctx, next);
  }

  #finish(faults: Faults, ctx: RequestContext, next: Handler): unknown {
    if (faults) throw refusal(this.status, faults);
    return this.respond ? this.respond(ctx, next) : next(ctx);
  }
}
