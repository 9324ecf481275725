import {
  type Histogram,
  type MeterProvider,
  metrics,
  trace,
  type Tracer,
  type TracerProvider,
} from '@opentelemetry/api';

const SCOPE = 'mortise/otel';
/** In seconds, as the semantic conventions advise. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

/** Follows the global providers. A meter taken before the SDK is registered would otherwise stay a no-op for good. */
export class Instruments {
  #tracing: { provider: TracerProvider; tracer: Tracer } | undefined;
  #metering: { provider: MeterProvider; duration: Histogram } | undefined;

  get tracer(): Tracer {
    const provider = trace.getTracerProvider();
    if (this.#tracing?.provider !== provider) this.#tracing = { provider, tracer: provider.getTracer(SCOPE) };
    return this.#tracing.tracer;
  }

  get duration(): Histogram {
    const provider = metrics.getMeterProvider();
    if (this.#metering?.provider !== provider) {
      const duration = provider.getMeter(SCOPE).createHistogram('http.server.request.duration', {
        description: 'Duration of HTTP server requests.',
        unit: 's',
        advice: { explicitBucketBoundaries: BUCKETS },
      });
      this.#metering = { provider, duration };
    }
    return this.#metering.duration;
  }
}
