import type { IncomingHttpHeaders } from 'node:http';
import { SocketAddress } from 'node:net';
import { dictionary } from 'mortise/http';
import type { UwsRequest, UwsResponse } from './native.js';

const NON_ASCII = /[\u0080-\uffff]/;

/** Headers that hold one value. As on `node:http`, the first counts. Two hosts or lengths are joined, and so refused. */
const SINGLE = new Set([
  'authorization',
  'content-type',
  'from',
  'if-modified-since',
  'if-unmodified-since',
  'max-forwards',
  'proxy-authorization',
  'referer',
  'user-agent',
]);

/** The last request's header names, in order. Most clients repeat them, and V8 is slow to take a new string as a key. */
const lastNames: string[] = [];

/** The headers as `node:http` gives them: repeats joined, and one character for each byte. */
export function copyHeaders(req: UwsRequest): IncomingHttpHeaders {
  const headers: IncomingHttpHeaders = dictionary();
  let position = 0;
  req.forEach((sentName, text) => {
    if (lastNames[position] !== sentName) lastNames[position] = sentName;
    const name = lastNames[position++]!;
    const value = NON_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
    const earlier = headers[name];
    if (name === 'set-cookie') (headers[name] ??= []).push(value);
    else if (earlier === undefined) headers[name] = value;
    else if (!SINGLE.has(name)) headers[name] = `${earlier as string}${name === 'cookie' ? '; ' : ', '}${value}`;
  });
  return headers;
}

export function addressText(bytes: ReturnType<UwsResponse['getRemoteAddressAsText']>): string | undefined {
  const address = Buffer.from(bytes).toString('latin1');
  // An IPv6 address comes with every zero written out.
  return address.includes(':') ? new SocketAddress({ address, family: 'ipv6' }).address : address || undefined;
}
