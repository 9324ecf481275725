import type { Handler, RequestContext, Step } from 'mortise/http';
import type { BodyCheck } from './body-check.js';
import { type Faults, joinFaults, refusal } from './faults.js';
import type { ParameterCheck } from './parameter-check.js';
import type { ResponseCheck } from './response-check.js';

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
    private readonly checkResponse: ResponseCheck | undefined,
  ) {}

  run(ctx: RequestContext, next: Handler): unknown {
    // The body is first, so that its headers are read before a declared one is converted.
    const ofBody = this.checkBody?.(ctx);
    return ofBody instanceof Promise ? this.#resume(ofBody, ctx, next) : this.#finish(ofBody, ctx, next);
  }

  async #resume(ofBody: Promise<Faults>, ctx: RequestContext, next: Handler): Promise<unknown> {
    return this.#finish(await ofBody, ctx, next);
  }

  #finish(ofBody: Faults, ctx: RequestContext, next: Handler): unknown {
    const faults = joinFaults(this.checkParameters?.(ctx), ofBody);
    if (faults) throw refusal(this.status, faults);
    return this.checkResponse ? this.checkResponse(ctx, next) : next(ctx);
  }
}
