import type { IncomingHttpHeaders } from 'node:http';
import { HttpError } from './http-error.js';

/** What no host or port can hold. A URL that is built from such a `Host` would lead somewhere else. */
const NOT_IN_HOST = /[\0- "#/<>?@\\^`{|}\x7f]/;

/** A list may be empty, or have empty items (RFC 9110 §5.6.1). A proxy that blanks the header sends such a one. */
const NO_OTHER_CODING = /^(?:(?:(?:identity)?[ \t]*,)*[ \t]*chunked)?$/i;

/** Most requests name the same host, and comparing costs less than matching. */
let lastValidHost = '';

export function invalidHost(): HttpError {
  return new HttpError(400, 'The request must have one Host header, which holds a host and an optional port.');
}

/** What RFC 9112 (§3.2, §6.1) tells a server to refuse, and parsers let through. */
export function problemWithHead({ host, 'transfer-encoding': coding }: IncomingHttpHeaders): HttpError | undefined {
  if (host !== undefined && host !== lastValidHost) {
    if (NOT_IN_HOST.test(host)) return invalidHost();
    lastValidHost = host;
  }
  if (coding === undefined || NO_OTHER_CODING.test(coding)) return undefined;
  return new HttpError(501, 'The only Transfer-Encoding that is supported is chunked. Compress with Content-Encoding.');
}

/** Takes Node's `rawHeaders`, because its `headers` keep only the first. */
export function repeatsHost(rawHeaders: readonly string[]): boolean {
  let count = 0;
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const name = rawHeaders[index]!;
    if (name.length === 4 && (name === 'Host' || name === 'host' || name.toLowerCase() === 'host')) count++;
  }
  return count > 1;
}
