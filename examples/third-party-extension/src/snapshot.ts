import { Res, Status, stringifyJson } from 'mortise/http';
import type { StoredAnswer } from './response-cache.js';

const BODY_HEADERS = [
  ...['content-type', 'content-language', 'content-encoding', 'content-disposition', 'content-security-policy'],
  ...['cache-control', 'expires', 'etag', 'last-modified', 'link', 'vary', 'x-content-type-options'],
];

/** A copy of what a handler returned, or `undefined` if it must not be served again. */
export function snapshot(value: unknown, res: Res, keepHeaders: readonly string[]): StoredAnswer | undefined {
  if (res.sent || res.status !== Status.OK || res.getHeader('set-cookie') !== undefined) return undefined;
  if (/\b(?:no-store|no-cache|private)\b/i.test(String(res.getHeader('cache-control')))) return undefined;
  const encoded = encode(value, res);
  if (!encoded) return undefined;

  const headers: Record<string, string | string[]> = { 'content-type': encoded.type };
  for (const name of [...BODY_HEADERS, ...keepHeaders]) {
    const header = res.getHeader(name);
    if (header !== undefined) headers[name] = header;
  }
  return { body: encoded.body, headers, storedAt: performance.now() };
}

function encode(value: unknown, res: Res): { body: Uint8Array; type: string } | undefined {
  if (typeof value === 'string') return { body: new TextEncoder().encode(value), type: 'text/plain; charset=utf-8' };
  if (value instanceof Uint8Array) return { body: new Uint8Array(value), type: 'application/octet-stream' };
  if (typeof value === 'object' && value !== null && !isData(value)) return undefined;
  if (value === undefined) return undefined;
  const json = res.serializer ? res.serializer(value, res) : stringifyJson(value);
  return { body: new TextEncoder().encode(json), type: 'application/json; charset=utf-8' };
}

/** Whether the server would send it as JSON. A `Response` and a `Blob` both have `arrayBuffer`. */
function isData(value: object): boolean {
  const members = value as Record<PropertyKey, unknown>;
  const isStream = [Symbol.asyncIterator, 'pipe', 'arrayBuffer'].some((name) => typeof members[name] === 'function');
  return !(isStream || value instanceof Res || value instanceof ArrayBuffer || ArrayBuffer.isView(value));
}
