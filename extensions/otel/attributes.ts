import type { Attributes } from '@opentelemetry/api';
import { HttpError, type RequestContext } from 'mortise/http';
import type { OtelSettings } from './options.js';

const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:@/\s]+))(?::(\d{1,5}))?$/;
const REDACTED = 'REDACTED';

/** Attributes for both the span and the histogram. Each has few possible values, which keeps cardinality low. */
export function boundedAttributes(ctx: RequestContext, { knownMethods }: OtelSettings): Attributes {
  return {
    'http.request.method': knownMethods.has(ctx.method) ? ctx.method : '_OTHER',
    'url.scheme': ctx.protocol,
    'network.protocol.version': ctx.httpVersion.replace(/^([23])\.0$/, '$1'),
  };
}

/** Attributes for the span alone. They are set when it starts, so that samplers see them. */
export function requestAttributes(ctx: RequestContext, { knownMethods, keepQuery }: OtelSettings): Attributes {
  const attributes: Attributes = { 'url.path': ctx.rawPath };
  const query = ctx.url.slice(ctx.rawPath.length + 1);
  if (query) attributes['url.query'] = redact(query, keepQuery);
  if (!knownMethods.has(ctx.method)) attributes['http.request.method_original'] = ctx.method;
  if (ctx.ip) attributes['client.address'] = ctx.ip;

  const { host = '', 'user-agent': userAgent } = ctx.headers;
  if (userAgent) attributes['user_agent.original'] = userAgent;
  const [, ipv6, name = ipv6, port] = HOST_AND_PORT.exec(host) ?? [];
  if (name) {
    attributes['server.address'] = name;
    attributes['server.port'] = Number(port ?? (ctx.protocol === 'https' ? 443 : 80));
  }
  return attributes;
}

/** How the request ended. A 4xx is no failure of the server's, and neither is a client that leaves. */
export function outcomeAttributes(ctx: RequestContext, error: unknown): Attributes {
  const outcome: Attributes = ctx.route ? { 'http.route': ctx.route.path } : {};
  const wasCancelled = error instanceof Error && error.name === 'AbortError' && ctx.signal.aborted;
  // The 500 that a cancelled handler gets is sent to nobody, and would set off alerts.
  if (!wasCancelled || ctx.res.status < 500) outcome['http.response.status_code'] = ctx.res.status;
  const errorType = wasCancelled ? undefined : errorTypeOf(ctx, error);
  if (errorType) outcome['error.type'] = errorType;
  return outcome;
}

function errorTypeOf(ctx: RequestContext, error: unknown): string | undefined {
  const isUnplanned = error instanceof Error && !(error instanceof HttpError);
  const brokeStream = isUnplanned && ctx.signal.aborted;
  if (ctx.res.status < 500 && !brokeStream) return undefined;
  return (isUnplanned && error.constructor.name) || String(ctx.res.status);
}

/** Nobody can list every name that a secret goes by, so a value is kept only if its key is listed. */
function redact(query: string, keep: ReadonlySet<string>): string {
  const redactPair = (pair: string): string => {
    const [key = ''] = new URLSearchParams(pair).keys();
    if (pair === '' || keep.has(key)) return pair;
    // A token may stand alone, and base64 may end in `=`.
    const named = /^[^=]*=(?=[^=])/.exec(pair)?.[0] ?? '';
    return named + REDACTED;
  };
  return query.split('&').map(redactPair).join('&');
}
