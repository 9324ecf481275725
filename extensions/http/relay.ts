import type { ResponseHeaders } from './exchange.js';
import { asUtf8 } from './url.js';

const HOP_BY_HOP = ['connection', 'keep-alive', 'proxy-connection', 'te', 'trailer', 'transfer-encoding', 'upgrade'];
/** Headers that are true only of the compressed bytes. */
const OF_ENCODED_BODY = ['content-encoding', 'content-length', 'content-digest', 'content-md5', 'repr-digest'];
const COMPRESSION = /\b(?:gzip|deflate|br|zstd)\b/i;

/** How a body in each coding can begin, in hexadecimal. Brotli and raw deflate have no signature. */
const SIGNATURES = new Map([
  ['gzip', ['1f8b']],
  ['x-gzip', ['1f8b']],
  // The others are its skippable frames.
  ['zstd', ['28b52ffd', ...Array.from({ length: 16 }, (_, digit) => `5${digit.toString(16)}2a4d18`)]],
]);

/** The headers of a web `Response` that are true of our own answer (RFC 9110 §7.6.1). */
export function relayedHeaders({ headers, type }: Response): [name: string, value: string][] {
  const wasFetched = type !== 'default';
  const dropped = [...HOP_BY_HOP, ...listOf(headers.get('connection'))];
  // `fetch` decompresses a body if it knows all of its codings, but keeps the headers that describe the compressed one.
  const codings = listOf(headers.get('content-encoding'));
  if (wasFetched && codings.length > 0 && codings.every(isDecodedByFetch)) dropped.push(...OF_ENCODED_BODY);
  const kept = [...headers].filter(([name]) => !dropped.includes(name));
  // It also gives one character for each byte of a value.
  return wasFetched ? kept.map(([name, value]) => [name, asUtf8(value)]) : kept;
}

/**
 * Drops a `Content-Encoding` that the body's first bytes disprove, as when a handler copies the headers of a response
 * that `fetch` has decompressed. It returns whether it did.
 */
export function dropFalseEncoding(headers: ResponseHeaders, start: string | Uint8Array): boolean {
  const coding = headers['content-encoding'];
  if (coding === undefined || start.length === 0 || !disproves(start, String(coding), headers)) return false;
  for (const name of OF_ENCODED_BODY) delete headers[name];
  return true;
}

/** Drops what was said of another message's framing. A length and chunks exclude each other (RFC 9112 §6.2). */
export function dropFalseFraming(headers: ResponseHeaders, isStreamed: boolean): void {
  const coding = headers['transfer-encoding'];
  if (coding === undefined && headers.trailer === undefined) return;
  const mayBeChunked = isStreamed && headers['content-length'] === undefined;
  // The transport chooses chunks by itself, for the clients that can read them.
  if (!mayBeChunked || String(coding).toLowerCase() === 'chunked') delete headers['transfer-encoding'];
  if (!mayBeChunked) delete headers.trailer;
}

function disproves(start: string | Uint8Array, coding: string, headers: ResponseHeaders): boolean {
  // Text goes out as UTF-8, which compressed data is not.
  if (typeof start === 'string') return COMPRESSION.test(coding);
  // A range can begin anywhere in the compressed bytes.
  if (headers['content-range'] || String(headers['content-type']).startsWith('multipart/byteranges')) return false;
  const first = Buffer.from(start.subarray(0, 4)).toString('hex');
  const signatures = SIGNATURES.get(coding.toLowerCase());
  return signatures?.every((signature) => !signature.startsWith(first) && !first.startsWith(signature)) ?? false;
}

function isDecodedByFetch(coding: string): boolean {
  if (coding !== 'zstd') return ['gzip', 'x-gzip', 'deflate', 'br'].includes(coding);
  // Node's fetch is undici, which decodes zstd from 7.11 on. Node.js 22 has zstd in zlib, but an older undici.
  const [major = Infinity, minor = 0] = process.versions.undici?.split('.').map(Number) ?? [];
  return (major > 7 || (major === 7 && minor >= 11)) && 'createZstdDecompress' in process.getBuiltinModule('node:zlib');
}

function listOf(header: string | null): string[] {
  return header ? header.split(',').map((item) => item.trim().toLowerCase()) : [];
}
