import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises';
import { context, metrics, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemoryMetricExporter, MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect } from 'chai';
import { featureModule, ModuleManager } from 'mortise';
import { CorsModule } from 'mortise/cors';
import { MiddlewareModule } from 'mortise/middleware';
import { OtelModule } from 'mortise/otel';
import { controller, HttpError, HttpModule, RequestContext, route } from 'mortise/rest';
import { interval, ScheduleModule } from 'mortise/schedule';
import { sse, SseModule } from 'mortise/sse';
import { start } from '../../support/http.js';

const child = (name: string) => trace.getTracer('spec').startSpan(name).end();
let pause: () => Promise<unknown>;

@controller()
class ShopController {
  @route('GET', 'orders/:id')
  async order(ctx: RequestContext) {
    await pause();
    child(`load ${ctx.pathParams.id}`);
    return 'order';
  }

  @route('POST', 'orders')
  create() {
    child('save');
  }

  @route('GET', 'export')
  async *export() {
    for (let page = 0; page < 3; page++) {
      child('page');
      yield Buffer.alloc(256 * 1024);
      await tick();
    }
  }

  @route('GET', 'broken-export')
  async *brokenExport() {
    yield 'first';
    await pause();
    throw new RangeError('No more.');
  }

  @sse()
  @route('GET', 'news')
  async *news(ctx: RequestContext) {
    child('news');
    yield { data: 'first' };
    await sleep(60_000, undefined, { signal: ctx.signal });
  }

  @route('GET', 'slow')
  async slow(ctx: RequestContext) {
    await pause();
    await sleep(60_000, undefined, { signal: ctx.signal });
  }

  @route('GET', 'raw')
  raw(ctx: RequestContext) {
    ctx.raw.res.writeHead(502).end();
  }

  @route('GET', 'bug')
  bug() {
    throw new TypeError('A bug.');
  }

  @route('GET', 'refuse/:status')
  refuse(ctx: RequestContext) {
    throw new HttpError(Number(ctx.pathParams.status));
  }
}

/** Registers the real SDK, with exporters that keep everything in memory. */
function registerSdk() {
  const spans = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
  const measurements = new InMemoryMetricExporter(1);
  const meters = new MeterProvider({ readers: [new PeriodicExportingMetricReader({ exporter: measurements })] });
  metrics.setGlobalMeterProvider(meters);
  shutDown = () => meters.shutdown();
  return {
    async servers(count: number) {
      const ended = () => spans.getFinishedSpans().filter(({ kind }) => kind === SpanKind.SERVER);
      for (let turns = 0; ended().length < count && turns < 10_000; turns++) await tick();
      expect(ended()).to.have.length(count);
      return ended();
    },
    named: (name: string) => spans.getFinishedSpans().filter((span) => span.name === name),
    async histogram() {
      await meters.forceFlush();
      return measurements.getMetrics().at(-1).scopeMetrics[0].metrics[0];
    },
  };
}
let shutDown: (() => Promise<void>) | undefined;

const shop = (imports: unknown[] = [OtelModule], more = {}) =>
  start({ imports: [SseModule, ...imports], controllers: [ShopController], ...more });

describe('OtelModule', () => {
  beforeEach(() => void (pause = tick));
  afterEach(async () => {
    await shutDown?.();
    shutDown = undefined;
    for (const api of [trace, metrics, context, propagation]) api.disable();
  });

  it('records a status that was written through `ctx.raw`', async () => {
    const sdk = registerSdk();
    await (await shop()).fetch('/raw');
    const [span] = await sdk.servers(1);
    expect([span.attributes['http.response.status_code'], span.status.code]).to.eql([502, SpanStatusCode.ERROR]);
  });

  it('gives concurrent requests their own spans, parents and children', async () => {
    const sdk = registerSdk();
    const server = await shop();
    const ids = Array.from({ length: 12 }, (_, index) => String(index + 10));
    const waiting = [];
    // No handler goes on until all have begun, and then the last goes first.
    pause = () => new Promise((go) => waiting.unshift(go) === ids.length && waiting.forEach((each) => each()));
    const headersOf = (id) => (id % 2 ? { traceparent: `00-${id.repeat(16)}-${id.repeat(8)}-01` } : {});
    await Promise.all(ids.map((id) => server.fetch(`/orders/${id}`, { headers: headersOf(id) })));

    const spans = await sdk.servers(ids.length);
    expect(new Set(spans.map((span) => span.spanContext().traceId)).size).to.equal(ids.length);
    for (const id of ids) {
      const span = spans.find(({ attributes }) => attributes['url.path'] === `/orders/${id}`);
      expect(span.name).to.equal('GET /orders/:id');
      expect(span.parentSpanContext?.spanId).to.equal(id % 2 ? id.repeat(8) : undefined);
      if (id % 2) expect(span.spanContext().traceId).to.equal(id.repeat(16));
      expect(sdk.named(`load ${id}`)[0].parentSpanContext).to.deep.equal(span.spanContext());
    }
  });

  it('follows the semantic conventions, with an SDK that is registered after the first request', async () => {
    const server = await shop([OtelModule.withParams({ keepQuery: ['page'] })]);
    expect((await server.fetch('/orders/1')).status).to.equal(200);
    const sdk = registerSdk();
    const headers = { 'user-agent': 'spec', traceparent: 'nonsense' };
    await server.fetch('/orders/7?page=2&token=secret&secret&c2VjcmV0cw==', { headers });

    const bounded = {
      'http.request.method': 'GET',
      'http.response.status_code': 200,
      'http.route': '/orders/:id',
      'network.protocol.version': '1.1',
      'url.scheme': 'http',
    };
    const [span] = await sdk.servers(1);
    expect(span.status.code).to.equal(SpanStatusCode.UNSET);
    expect(span.attributes).to.deep.equal({
      ...bounded,
      'url.path': '/orders/7',
      'url.query': 'page=2&token=REDACTED&REDACTED&REDACTED',
      'client.address': '127.0.0.1',
      'server.address': '127.0.0.1',
      'server.port': server.port,
      'user_agent.original': 'spec',
    });
    const { descriptor, dataPoints } = await sdk.histogram();
    expect(descriptor).to.include({ name: 'http.server.request.duration', unit: 's' });
    expect(dataPoints.map(({ attributes, value }) => [attributes, value.count])).to.deep.equal([[bounded, 1]]);
    expect(dataPoints[0].value.buckets.boundaries).to.include.members([0.005, 10]);
  });

  it('keeps unmatched paths and unknown methods out of names and measurements', async () => {
    const sdk = registerSdk();
    const server = await shop();
    for (const method of ['GET', 'PURGE', 'MKCOL'])
      for (const path of ['/a', '/b']) await server.fetch(path, { method });
    const spans = await sdk.servers(6);
    expect(spans.map(({ name }) => name)).to.deep.equal(['GET', 'GET', 'HTTP', 'HTTP', 'HTTP', 'HTTP']);
    expect(spans[2].attributes).to.include({
      'http.request.method': '_OTHER',
      'http.request.method_original': 'PURGE',
    });
    expect((await sdk.histogram()).dataPoints.map(({ value }) => value.count)).to.deep.equal([2, 4]);
  });

  it('marks 5xx answers and broken streams as errors, and not 4xx answers', async () => {
    const sdk = registerSdk();
    const server = await shop();
    for (const path of ['/bug', '/refuse/503', '/refuse/403']) await server.fetch(path);
    let breakStream;
    const broken = new Promise((resolve) => (breakStream = resolve));
    pause = () => broken;
    await server.fetch('/broken-export');
    breakStream();
    const outcomes = (await sdk.servers(4)).map(({ status, attributes, events }) => [
      status.code,
      attributes['error.type'],
      events[0]?.attributes['exception.message'],
    ]);
    expect(outcomes).to.deep.equal([
      [SpanStatusCode.ERROR, 'TypeError', 'A bug.'],
      [SpanStatusCode.ERROR, '503', undefined],
      [SpanStatusCode.UNSET, undefined, undefined],
      [SpanStatusCode.ERROR, 'RangeError', 'No more.'],
    ]);
  });

  it('keeps the span active after a body is read, and in a stream that waits for the client', async () => {
    const sdk = registerSdk();
    const server = await shop();
    await server.fetch('/orders', { method: 'POST', body: 'x'.repeat(200_000) });
    await (await server.fetch('/export')).arrayBuffer();
    const [post, get] = (await sdk.servers(2)).map((span) => span.spanContext().spanId);
    const parents = [...sdk.named('save'), ...sdk.named('page')].map((span) => span.parentSpanContext?.spanId);
    expect(parents).to.deep.equal([post, get, get, get]);
  });

  it('ends the span with no error when the client leaves a stream of events or a slow handler', async () => {
    const sdk = registerSdk();
    const server = await shop();
    await (await server.fetch('/news')).body.cancel();
    await sdk.servers(1);
    const client = new AbortController();
    pause = async () => client.abort();
    await server.fetch('/slow', { signal: client.signal }).catch(() => {});
    const [news, slow] = await sdk.servers(2);
    expect(sdk.named('news')[0].parentSpanContext).to.deep.equal(news.spanContext());
    expect(
      [news, slow].map(({ status, attributes }) => [status.code, attributes['http.response.status_code']]),
    ).to.deep.equal([
      [SpanStatusCode.UNSET, 200],
      [SpanStatusCode.UNSET, undefined],
    ]);
  });

  it('traces what CORS and middleware answer, though it is imported after them', async () => {
    const sdk = registerSdk();
    const origin = 'https://app.example.com';
    const server = await shop([CorsModule.withParams({ origins: [origin] }), MiddlewareModule, OtelModule], {
      middleware: [(_req, res) => res.writeHead(429).end()],
    });
    await server.fetch('/orders', { method: 'OPTIONS', headers: { origin, 'access-control-request-method': 'POST' } });
    await server.fetch('/orders/1');
    const statuses = (await sdk.servers(2)).map(({ attributes }) => attributes['http.response.status_code']);
    expect(statuses).to.deep.equal([204, 429]);
  });

  it('puts the trace id in the access log, once there is one', async () => {
    const server = await shop([OtelModule, HttpModule.withParams({ accessLog: true })]);
    await server.fetch('/orders/1');
    const sdk = registerSdk();
    await server.fetch('/orders/2');
    const { traceId, spanId } = (await sdk.servers(1))[0].spanContext();
    expect(server.logs.find((line) => line.includes('/orders/1'))).not.to.include('trace_id');
    expect(server.logs.at(-1)).to.include(`trace_id=${traceId} span_id=${spanId}`);
  });

  it('starts and stops with a live change, and passes over ignored paths', async () => {
    const sdk = registerSdk();
    const server = await shop([]);
    await server.fetch('/before');
    await server.app.get(ModuleManager).add(OtelModule.withParams({ ignorePaths: ['/probe'] }));
    await server.fetch('/probe');
    await server.fetch('/during');
    await server.app.get(ModuleManager).rollback();
    await server.fetch('/after');
    expect((await sdk.servers(1))[0].attributes['url.path']).to.equal('/during');
  });

  it('keeps a job out of the trace of the request that added its module', async () => {
    const sdk = registerSdk();
    let onRun;
    const ran = new Promise((resolve) => (onRun = resolve));
    class Poller {
      @interval(1)
      poll() {
        onRun(child('poll'));
      }
    }
    @featureModule({ imports: [ScheduleModule], providersPerMod: [Poller] })
    class Plugin {}
    const server = await shop();
    pause = () => server.app.get(ModuleManager).add(Plugin);
    await server.fetch('/orders/1');
    await ran;
    const [request] = await sdk.servers(1);
    expect(sdk.named('load 1')[0].parentSpanContext).to.deep.equal(request.spanContext());
    expect(sdk.named('poll')[0].parentSpanContext).to.equal(undefined);
  });

  it('refuses wrong options at start-up', async () => {
    for (const options of [{ ignore: [] }, { keepQuery: 'page' }, { ignorePaths: ['health'] }]) {
      const error = await shop([OtelModule.withParams(options as never)]).catch((reason) => reason);
      expect(error.code).to.equal('INVALID_OTEL_OPTION');
    }
  });
});
