import { type AnyObj, dictionary } from './dictionary.js';
import { HttpError } from './http-error.js';
import type { HttpLimits } from './options.js';

const UNUSUAL = /[#\x80-\xff]/;
const SCHEME_AND_HOST = /^[a-z][a-z\d+.-]*:\/\/[^/?]*/i;
const ESCAPES = /(?:%[\da-f]{2})+/gi;
const STRAY_PERCENT = /%(?![\da-f]{2})/gi;

/** Brings what clients really send (raw UTF-8, a fragment, a proxy's absolute form) to an ASCII path and query. */
export function normaliseTarget(target: string): string {
  if (target.startsWith('/') && !UNUSUAL.test(target)) return target;
  const local = target.replace(/#.*/s, '').replace(SCHEME_AND_HOST, '');
  const escaped = local.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  return escaped === '' || escaped.startsWith('?') ? `/${escaped}` : escaped;
}

/** Decodes percent-escapes once, or throws a 400 if they are malformed or not UTF-8. */
export function decodePath(text: string): string {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    throw new HttpError(400, 'The path is not valid percent-encoded UTF-8.');
  }
}

/**
 * Parses a query string or a form. A repeated key gives an array. `decode` takes one key or value, with `+` replaced.
 */
export function parseUrlEncoded(
  text: string,
  limit: 'queryKeys' | 'formKeys',
  limits: HttpLimits,
  decode: (escaped: string) => string = decodeQueryText,
): AnyObj {
  const parsed = dictionary();
  let count = 0;
  for (let start = 0, end: number; start < text.length; start = end + 1) {
    end = text.indexOf('&', start);
    if (end < 0) end = text.length;
    if (end === start) continue;
    if (++count > limits[limit]) throw HttpError.overLimit(limit, limits);
    const pair = text.slice(start, end).replaceAll('+', ' ');
    const equals = pair.indexOf('=');
    const key = decode(equals < 0 ? pair : pair.slice(0, equals));
    const value = equals < 0 ? '' : decode(pair.slice(equals + 1));
    const earlier = parsed[key] as string | string[] | undefined;
    if (Array.isArray(earlier)) earlier.push(value);
    else parsed[key] = earlier === undefined ? value : [earlier, value];
  }
  return parsed;
}

/** A `%` that begins no escape is just a percent sign, as browsers take it. */
function decodeQueryText(text: string): string {
  if (!text.includes('%')) return text;
  try {
    return text.replace(ESCAPES, (run) => decodeURIComponent(run));
  } catch {
    throw new HttpError(400, 'The query is not valid percent-encoded UTF-8.');
  }
}

/** Percent-encodes what the pattern matches, as UTF-8. */
export function percentEncode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** Escapes what a URL cannot hold, and leaves existing escapes alone. Browsers would read a backslash as a slash. */
export function encodeUrl(url: string): string {
  return percentEncode(url.replace(STRAY_PERCENT, '%25'), /[^\w!#$%&'()*+,./:;=?@[\]~-]+/g);
}

/** Reads a header's bytes, given as one character each, as UTF-8 if they are that. */
export function asUtf8(header: string): string {
  if (!/[\x80-\xff]/.test(header)) return header;
  const decoded = Buffer.from(header, 'latin1').toString();
  return decoded.includes('\uFFFD') ? header : decoded;
}
