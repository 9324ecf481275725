import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import type { Generation, Scope } from 'mortise';
import type { Route } from 'mortise/routing';
import type { AnyObj } from './dictionary.js';
import type { HttpLimits } from './options.js';
import type { Res } from './res.js';

/** One request, whatever transport brought it. What costs something is computed on first use. */
export abstract class RequestContext {
  abstract readonly method: string;
  /** The path and query, percent-encoded. */
  abstract readonly url: string;
  /** The path, percent-encoded. */
  abstract readonly rawPath: string;
  /** The path, decoded once. An escaped slash looks like any other here, so route on `rawPath`. */
  abstract readonly path: string;
  /** By lower-case name. */
  abstract readonly headers: IncomingHttpHeaders;
  abstract pathParams: AnyObj;
  /** A repeated key gives an array. */
  abstract readonly queryParams: AnyObj;
  abstract readonly cookies: AnyObj;
  /** The parsed body, once the body step has run. An empty one is `undefined`. */
  abstract body: unknown;
  /** False if the request says that it has no body, or if middleware has parsed it into `body`. */
  abstract readonly hasBody: boolean;
  /** A random id, which a 500 gives to the client and to the log. */
  abstract readonly requestId: string;
  /** The client's address. Forwarded headers count only as far as `trustProxy` says. */
  abstract readonly ip: string;
  /** How the client connected, by the same rule. */
  abstract readonly protocol: 'http' | 'https';
  abstract readonly httpVersion: string;
  /** Aborted when the client leaves early, or the server gives up on the request. */
  abstract readonly signal: AbortSignal;
  /** Aborted when the route is removed or the server stops: the cue for an endless response to end. */
  abstract readonly stopSignal: AbortSignal;
  /** The matched route. It is `undefined` before routing, and where nothing matched. */
  abstract route: Route | undefined;
  /** The server's limits or, once it is matched, the route's. */
  abstract limits: HttpLimits;
  /** The request's instances, if a router has opened a scope for it. It is closed when the request ends. */
  abstract scope: Scope | undefined;
  /** The generation that the request began on. */
  abstract readonly generation: Generation;
  abstract readonly res: Res;
  /** The transport's own objects: `{ req, res }` on `node:http`, and `{ request }` from `HttpServer.fetch`. */
  abstract readonly raw: unknown;
  /** Pairs that extensions add to this request's lines in the log. */
  abstract readonly logFields: Record<string, string>;

  /** The body's bytes as they were sent, still compressed if they were. It is read once, up to `bodyBytes`. */
  abstract rawBody(): Promise<Buffer>;
  /** The same bytes with no promise, if the transport has them in hand. Otherwise, await `rawBody()`. */
  arrivedBody?(): Buffer | undefined;
  /** The same bytes as a stream, with no limit on their number. */
  abstract bodyStream(): Readable;
  /** Keeps the request's providers open until `work` settles, also past the answer. A failure is logged. */
  abstract waitUntil(work: PromiseLike<unknown>): void;
  /** Aborts `signal`, to stop the work that waits on it. The answer is left alone. */
  abstract abort(reason?: unknown): void;
  /** Calls back once the answer is handed to the transport, or its stream has ended or been cut. */
  abstract onEnd(listener: () => void): void;
}
