import type { IncomingMessage, ServerResponse } from 'node:http';
import { addVary, isFresh, preferredType, withDefaultCharset, withUtf8 } from './headers.js';

// On Node.js 22 and later, importing `node:http` loads undici too.
const { STATUS_CODES } = process.getBuiltinModule('node:http');

type HeaderValue = string | number | readonly string[];

/** The part of Express's response that middleware gets. */
interface ResponseMembers {
  readonly locals: object;
  status(code: number): Response;
  get(name: string): HeaderValue | undefined;
  set(name: string | Record<string, HeaderValue>, value?: HeaderValue): Response;
  header: ResponseMembers['set'];
  append(name: string, value: HeaderValue): Response;
  vary(names: string | readonly string[]): Response;
  send(body?: unknown): Response;
  json(data: unknown): Response;
  sendStatus(code: number): Response;
  redirect(...args: [url: string] | [status: number, url: string]): Response;
}

type Response = ServerResponse & ResponseMembers;

/** What a URL cannot hold, and a `%` that begins no escape. Browsers would read a backslash as a slash. */
const UNSAFE_IN_URL = /[^!-~]+|["<>\\`{}]|%(?![\da-f]{2})/gi;
const ENTITIES: Record<string, string> = { '&': '&amp;', "'": '&#39;' };

/** As in Express, the members call each other through `res`, so middleware that wraps `send` sees what `json` sends. */
export function responseMembers(req: IncomingMessage, nodeResponse: ServerResponse): ResponseMembers {
  const res = nodeResponse as Response;
  const set: ResponseMembers['set'] = (name, value) => {
    if (typeof name === 'string') return res.setHeader(name, headerText(name, value));
    for (const [key, each] of Object.entries(name)) res.set(key, each);
    return res;
  };
  return {
    locals: Object.create(null) as object,
    status: (code) => Object.assign(res, { statusCode: code }),
    get: (name) => res.getHeader(name),
    set,
    header: set,
    append(name, value) {
      const earlier = res.getHeader(name);
      return res.set(name, earlier ? [earlier, value].flat().map(String) : value);
    },
    vary(names) {
      addVary(res, names);
      return res;
    },
    send: (body) => send(req, res, body),
    json(data) {
      const text = JSON.stringify(data);
      if (!res.hasHeader('content-type')) res.set('content-type', 'application/json');
      return res.send(text);
    },
    sendStatus: (code) =>
      res
        .status(code)
        .set('content-type', 'text/plain')
        .send(STATUS_CODES[code] ?? String(code)),
    redirect: (...args) => (args.length === 1 ? redirect(req, res, 302, args[0]) : redirect(req, res, ...args)),
  };
}

function headerText(name: string, value: unknown): string | string[] {
  if (name.toLowerCase() !== 'content-type') return Array.isArray(value) ? value.map(String) : String(value);
  if (Array.isArray(value)) throw new TypeError('Content-Type cannot be set to a list.');
  return withDefaultCharset(String(value));
}

function send(req: IncomingMessage, res: Response, body: unknown): Response {
  const type = res.getHeader('content-type');
  if (typeof body === 'string') {
    res.setHeader('content-type', withUtf8(String(type ?? 'text/html')));
    return end(req, res, Buffer.from(body));
  }
  if (ArrayBuffer.isView(body)) {
    if (!type) res.setHeader('content-type', 'application/octet-stream');
    return end(req, res, Buffer.from(body.buffer, body.byteOffset, body.byteLength));
  }
  if (body === undefined) return end(req, res, undefined);
  return body === null ? end(req, res, Buffer.alloc(0)) : res.json(body);
}

function end(req: IncomingMessage, res: Response, body: Buffer | undefined): Response {
  if (body && !res.hasHeader('transfer-encoding')) res.setHeader('content-length', String(body.length));
  if (isFresh(req, res)) res.status(304);
  const { statusCode } = res;
  if (statusCode === 204 || statusCode === 304) {
    for (const name of ['content-type', 'content-length', 'transfer-encoding']) res.removeHeader(name);
    return res.end();
  }
  if (statusCode === 205) {
    res.setHeader('content-length', '0').removeHeader('transfer-encoding');
    return res.end();
  }
  return req.method === 'HEAD' ? res.end() : res.end(body);
}

function redirect(req: IncomingMessage, res: Response, status: number, url: string): Response {
  // Going through a Buffer replaces a lone surrogate, on which `encodeURI` would throw.
  const location = String(url).replace(UNSAFE_IN_URL, (run) => encodeURI(Buffer.from(run).toString()));
  const type = preferredType(req, ['text/plain', 'text/html']);
  const body = type ? redirectNote(type, STATUS_CODES[status] ?? String(status), location) : '';
  if (type) res.set('content-type', type);
  res
    .status(status)
    .vary('Accept')
    .set({ location, 'content-length': Buffer.byteLength(body) });
  return req.method === 'HEAD' ? res.end() : res.end(body);
}

function redirectNote(type: string, title: string, location: string): string {
  if (type === 'text/plain') return `${title}. Redirecting to ${location}`;
  // The other characters that HTML gives a meaning are percent-encoded already.
  const shown = location.replace(/[&']/g, (character) => ENTITIES[character]!);
  return `<!DOCTYPE html><head><title>${title}</title></head><body><p>${title}. Redirecting to ${shown}</p></body>`;
}
