import type { ServerResponse } from 'node:http';
import type { ResponseHeaders } from './exchange.js';

/** `Cache-Control` is not among these: middleware sets it as a policy for every answer, as with `no-store`. */
const REPRESENTATION = /^(?:content-(?!security)|etag$|last-modified$|transfer-encoding$)/;

/** Removes what others have set on the response to describe a body that will not be sent. */
export function dropRepresentation(res: ServerResponse): void {
  if (res.headersSent) return;
  res.statusMessage = '';
  for (const name of res.getHeaderNames()) if (REPRESENTATION.test(name)) res.removeHeader(name);
}

/** Adds the cookies and `Vary` that others have set on the response, which `writeHead` would replace. Our framing wins. */
export function mergeHeaders(res: ServerResponse, headers: ResponseHeaders): ResponseHeaders {
  const merged = { ...headers };
  const both = (name: string): string[] => [res.getHeader(name) ?? [], headers[name]!].flat().map(String);
  if (headers['set-cookie']) merged['set-cookie'] = both('set-cookie');
  if (headers.vary) merged.vary = joinVary(both('vary'));
  if (headers['content-length'] && res.hasHeader('transfer-encoding')) res.removeHeader('transfer-encoding');
  return merged;
}

/** One `Vary` from several lists, with each name once. */
export function joinVary(lists: readonly string[]): string {
  const names = lists.flatMap((list) => list.split(',')).map((name) => name.trim());
  const distinct = new Map(names.map((name) => [name.toLowerCase(), name]));
  return distinct.has('*') ? '*' : [...distinct.values()].join(', ');
}

/** Compression middleware holds chunks back until the `flush` that it adds is called. A live stream cannot wait. */
export function flushEachWrite(res: ServerResponse & { flush?: () => void }): void {
  if (!res.flush) return;
  const write = res.write.bind(res) as (...args: unknown[]) => boolean;
  res.write = (...args: unknown[]): boolean => {
    const hasRoom = write(...args);
    res.flush?.();
    return hasRoom;
  };
}
