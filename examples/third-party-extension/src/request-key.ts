import { createHash } from 'node:crypto';
import type { RequestContext } from 'mortise/http';

/** These differ between one caller's requests, and identify nobody. */
const INCIDENTAL = new Set(['connection', 'traceparent', 'tracestate', 'x-amzn-trace-id', 'x-request-id']);

/** Any header may be a credential, so all count. The digest has a fixed size, and keeps no secret in memory. */
export function requestKey({ headers, ip, protocol, url }: RequestContext, shared: boolean): string {
  const caller = shared ? [] : [ip, Object.entries(headers).filter(([name]) => !INCIDENTAL.has(name))];
  const identity = JSON.stringify([protocol, headers.host, url, caller]);
  return createHash('sha256').update(identity).digest('base64');
}
