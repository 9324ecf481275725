import {
  type Attributes,
  context,
  isSpanContextValid,
  propagation,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import { andThen } from 'mortise';
import { type Handler, HttpError, type RequestContext, type Step } from 'mortise/http';
import { boundedAttributes, outcomeAttributes, requestAttributes } from './attributes.js';
import { Instruments } from './instruments.js';
import type { OtelSettings } from './options.js';

/** Opens a span as a request arrives, and ends it when the answer is over. */
export class TracingStep implements Step {
  readonly name = 'tracing';
  readonly ignoresAnswer: boolean = true;
  readonly #instruments = new Instruments();
  readonly #errors = new WeakMap<RequestContext, unknown>();

  constructor(private readonly settings: OtelSettings) {}

  run(ctx: RequestContext, next: Handler): unknown {
    if (this.settings.ignorePaths.has(ctx.rawPath)) return next(ctx);

    const startedAt = performance.now();
    const bounded = boundedAttributes(ctx, this.settings);
    const attributes = { ...bounded, ...requestAttributes(ctx, this.settings) };
    const name = this.settings.knownMethods.has(ctx.method) ? ctx.method : 'HTTP';
    // Not the active context: a socket inherits that from whatever called `listen`.
    const parent = propagation.extract(ROOT_CONTEXT, ctx.headers);
    const span = this.#instruments.tracer.startSpan(name, { kind: SpanKind.SERVER, attributes }, parent);
    const active = trace.setSpan(parent, span);

    const ids = span.spanContext();
    if (isSpanContextValid(ids)) Object.assign(ctx.logFields, { trace_id: ids.traceId, span_id: ids.spanId });

    ctx.onEnd(() => {
      const outcome = this.#endSpan(span, name, ctx);
      this.#instruments.duration.record((performance.now() - startedAt) / 1000, { ...bounded, ...outcome }, active);
    });
    return context.with(active, () => andThen(next(ctx), (answer) => startIfStream(answer, ctx)));
  }

  /** The first error is the cause. Later ones are thrown while it is being handled. */
  noteError(error: unknown, ctx: RequestContext): void {
    if (!this.#errors.has(ctx)) this.#errors.set(ctx, error);
  }

  /** Ends the span, and gives the attributes that were not known at its start. */
  #endSpan(span: Span, name: string, ctx: RequestContext): Attributes {
    const error = this.#errors.get(ctx);
    const outcome = outcomeAttributes(ctx, error);
    if (ctx.route) span.updateName(`${name} ${ctx.route.path}`);
    if (outcome['error.type']) {
      span.setStatus({ code: SpanStatusCode.ERROR });
      const cause = error instanceof HttpError ? error.cause : error;
      if (cause instanceof Error || typeof cause === 'string') span.recordException(cause);
    }
    span.setAttributes(outcome).end();
    return outcome;
  }
}

/** A generator runs in the context of whoever reads it, so the reading must begin while the span is active. */
function startIfStream(answer: unknown, ctx: RequestContext): unknown {
  const isStream = typeof answer === 'object' && answer !== null && Symbol.asyncIterator in answer;
  return isStream && !ctx.res.sent ? ctx.res.send(answer) : answer;
}
