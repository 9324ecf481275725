import type { IncomingMessage, ServerResponse } from 'node:http';
import { HTTP, type RequestContext } from 'mortise/http';

type HeaderValue = string | number | readonly string[];
type Getters = Record<string, () => unknown>;

const extended = new WeakSet<IncomingMessage>();

/** Gives Node's objects the parts of Express's API that middleware counts on. Those that Express has set stay. */
export function addConveniences(req: IncomingMessage, res: ServerResponse, ctx: RequestContext): void {
  if (ctx.route) Object.assign(req, { params: ctx.pathParams });
  if (extended.has(req)) return;
  extended.add(req);
  addMissing(req, requestMembers(req, res, ctx));
  addMissing(res, responseMembers(res));
}

/** Adds to a header, keeping the values that it has. */
export function addHeader(res: ServerResponse, name: string, value: HeaderValue): ServerResponse {
  const values = [res.getHeader(name) ?? [], value].flat().map(String);
  if (name.toLowerCase() !== 'vary') return res.setHeader(name, values.length === 1 ? values[0]! : values);
  const names = values.flatMap((list) => list.split(',')).map((one) => one.trim());
  const distinct = new Map(names.map((one) => [one.toLowerCase(), one]));
  return res.setHeader(name, distinct.has('*') ? '*' : [...distinct.values()].join(', '));
}

/** Each is computed when it is read, and middleware may replace it. */
function addMissing(target: object, getters: Getters): void {
  for (const [name, get] of Object.entries(getters)) {
    if (name in target) continue;
    const set = (value: unknown): void =>
      void Object.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
    Object.defineProperty(target, name, { get, set, configurable: true });
  }
}

function requestMembers(req: IncomingMessage, res: ServerResponse, ctx: RequestContext): Getters {
  const { url } = req;
  const header = (name: string): unknown => req.headers[name.toLowerCase().replace(/^referrer$/, 'referer')];
  const setting = (name: string): unknown =>
    name === 'trust proxy' ? ctx.generation.results(HTTP)[0]!.settings.trustProxy || false : undefined;
  return {
    app: () => ({ get: setting }),
    baseUrl: () => '',
    get: () => header,
    header: () => header,
    hostname: () => req.headers.host?.replace(/:\d*$/, ''),
    ip: () => ctx.ip,
    originalUrl: () => url,
    params: () => ctx.pathParams,
    path: () => req.url!.split('?', 1)[0],
    protocol: () => ctx.protocol,
    query: () => ctx.queryParams,
    res: () => res,
    secure: () => ctx.protocol === 'https',
  };
}

function responseMembers(res: ServerResponse): Getters {
  const locals: unknown = Object.create(null);
  const status = (code: number): ServerResponse => Object.assign(res, { statusCode: code });
  const set = (name: string | Record<string, HeaderValue>, value?: HeaderValue): ServerResponse => {
    for (const [key, each] of Object.entries(typeof name === 'string' ? { [name]: value! } : name))
      res.setHeader(key, each);
    return res;
  };
  const end = (body: string | Uint8Array, type: string): ServerResponse => {
    if (res.statusCode === 204 || res.statusCode === 304) return res.end();
    if (!res.hasHeader('content-type')) res.setHeader('content-type', type);
    return res.setHeader('content-length', Buffer.byteLength(body)).end(body);
  };
  const json = (data: unknown): ServerResponse => end(JSON.stringify(data) ?? '', 'application/json; charset=utf-8');
  const send = (body?: unknown): ServerResponse => {
    if (body === undefined || body === null) return res.end();
    if (typeof body === 'string') return end(body, 'text/html; charset=utf-8');
    return body instanceof Uint8Array ? end(body, 'application/octet-stream') : json(body);
  };
  const redirect = (...args: [url: string] | [status: number, url: string]): ServerResponse => {
    const [code, url] = args.length === 1 ? [302, args[0]] : args;
    const location = url.replace(/[^!-~]+|["<>\\]/g, (run) => encodeURI(Buffer.from(run).toString()));
    return status(code).setHeader('location', location).end();
  };
  return {
    append: () => (name: string, value: HeaderValue) => addHeader(res, name, value),
    get: () => (name: string) => res.getHeader(name),
    header: () => set,
    json: () => json,
    locals: () => locals,
    redirect: () => redirect,
    send: () => send,
    sendStatus: () => (code: number) => status(code).end(),
    set: () => set,
    status: () => status,
    vary: () => (name: string) => addHeader(res, 'vary', name),
  };
}
