import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse as parseQuery } from 'node:querystring';
import { HTTP, type RequestContext } from 'mortise/http';
import { responseMembers } from './response.js';

type Getters = Record<string, () => unknown>;

/** Captures the path and the query. A client that talks to a proxy puts the scheme and the host before them. */
const TARGET = /^(?:[a-z][a-z\d+.-]*:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i;

const extended = new WeakSet<IncomingMessage>();

/** Gives Node's objects the parts of Express's API that middleware counts on. Those that Express has set stay. */
export function addConveniences(req: IncomingMessage, res: ServerResponse, ctx: RequestContext): void {
  if (ctx.route) Object.assign(req, { params: ctx.pathParams });
  if (extended.has(req)) return;
  extended.add(req);
  addMissing(req, requestMembers(req, res, ctx));
  const members = Object.entries<unknown>({ ...responseMembers(req, res) });
  addMissing(res, Object.fromEntries(members.map(([name, member]) => [name, () => member])));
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
  const header = (name: string): unknown =>
    /^referr?er$/i.test(name) ? req.headers.referrer || req.headers.referer : req.headers[name.toLowerCase()];
  const setting = (name: string): unknown =>
    name === 'trust proxy' ? ctx.generation.results(HTTP)[0]!.settings.trustProxy || false : undefined;
  return {
    app: () => ({ get: setting }),
    baseUrl: () => '',
    get: () => header,
    header: () => header,
    hostname: () => req.headers.host?.replace(/:\d*$/, '') || undefined,
    ip: () => ctx.ip,
    originalUrl: () => url,
    params: () => ctx.pathParams,
    path: () => TARGET.exec(req.url!)![1] || '/',
    protocol: () => ctx.protocol,
    // Middleware may have rewritten the URL.
    query: () => (req.url === url ? ctx.queryParams : parseQuery(TARGET.exec(req.url!)![2] ?? '')),
    res: () => res,
    secure: () => ctx.protocol === 'https',
  };
}
