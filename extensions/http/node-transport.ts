import { once } from 'node:events';
import type { IncomingMessage, Server, ServerOptions, ServerResponse } from 'node:http';
import type { Server as HttpsServer } from 'node:https';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import type { Exchange } from './exchange.js';
import { HttpError } from './http-error.js';
import { NodeExchange } from './node-exchange.js';
import type { HttpLimits, HttpSettings, Listener, Transport } from './options.js';
import { sendProblem } from './send-problem.js';
import { fixedTlsOptions, isUsable } from './tls-update.js';
import { WriteBatch } from './write-batch.js';

// An `import` of node:http would load all of undici too, on Node.js 22 and later.
const { createServer } = process.getBuiltinModule('node:http');

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const nodeTransport: Transport = {
  name: 'node:http',
  async listen(address, settings, handle) {
    const options = serverOptions(settings);
    const server = settings.https
      ? (await import('node:https')).createServer({ ...options, ...settings.https })
      : createServer(options);
    const listener = new NodeListener(server, settings, handle);
    await once(server.listen(address), 'listening');
    listener.port = (server.address() as AddressInfo).port;
    return listener;
  },
};

function serverOptions({ limits, keepAliveMs }: HttpSettings): ServerOptions {
  const headersTimeout = Math.min(limits.requestTimeoutMs, LONGEST_TIMER_MS);
  return {
    maxHeaderSize: Math.min(limits.headerBytes, 2 ** 30),
    keepAliveTimeout: Math.min(keepAliveMs, LONGEST_TIMER_MS - 1000),
    headersTimeout,
    // The body's time is limited above the transport, where a route can have its own limit.
    requestTimeout: 0,
    connectionsCheckingInterval: Math.ceil(Math.min(5000, headersTimeout / 4)),
  };
}

class NodeListener implements Listener {
  port = 0;
  closing = false;
  readonly writes = new WriteBatch();
  readonly #sockets = new Set<Socket>();
  #requestsWhileClosing = 0;
  #limits: HttpLimits;
  #https: HttpSettings['https'];
  /** The limits of connections that were open when `headerBytes` changed. Node sets up a connection's parser once. */
  #earlierLimits: WeakMap<object, HttpLimits> | undefined;

  constructor(
    private readonly server: Server,
    private readonly initial: HttpSettings,
    private readonly handle: (exchange: Exchange) => void,
  ) {
    this.#limits = initial.limits;
    this.#https = initial.https;
    server.on('request', (req, res) => this.#accept(req, res, false));
    server.on('checkContinue', (req, res) => this.#accept(req, res, true));
    server.on('clientError', (error, socket) => {
      // Earlier requests on this connection keep their answers.
      this.writes.flush();
      const { headerBytes } = this.#earlierLimits?.get(socket) ?? this.#limits;
      refuse(error, socket, { ...this.#limits, headerBytes });
    });
    const track = (socket: Socket): void => {
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
    };
    // Under TLS, only the secure socket knows what is still to be flushed, and whether a request has begun.
    server.on('connection', track).on('secureConnection', track);
  }

  fixedOptions({ https }: HttpSettings): string[] {
    return fixedTlsOptions(this.initial.https, https);
  }

  update(settings: HttpSettings): void {
    const { limits, https } = settings;
    if (limits.headerBytes !== this.#limits.headerBytes) {
      const earlier = (this.#earlierLimits ??= new WeakMap());
      for (const socket of this.#sockets) if (!earlier.has(socket)) earlier.set(socket, this.#limits);
    }
    this.#limits = limits;
    // Node reads these properties each time that it needs them. As at the start, those given in `https` win.
    const { maxHeaderSize, keepAliveTimeout, headersTimeout } = { ...serverOptions(settings), ...this.initial.https };
    Object.assign(this.server, { maxHeaderSize, keepAliveTimeout, headersTimeout });

    if (!this.#https || !https || isDeepStrictEqual(https, this.#https) || !isUsable(https)) return;
    (this.server as HttpsServer).setSecureContext(https);
    this.#https = https;
  }

  async close(): Promise<void> {
    this.closing = true;
    let idleChecks: NodeJS.Timeout | undefined;
    await new Promise<unknown>((resolve) => {
      // Node's own close() destroys a connection that is between two requests or still flushing its last response.
      NetServer.prototype.close.call(this.server, resolve);
      // Bun stops listening but never calls back, so this also looks for the end of the last connection.
      const check = (): void => (this.#sockets.size === 0 ? resolve(undefined) : this.#endIdleConnections());
      // Busy connections end by `Connection: close`. With more of them, a pause must be longer to mean that they are idle.
      idleChecks = setInterval(check, Math.min(250, 5 * this.#sockets.size));
    });
    clearInterval(idleChecks);
    // Bun does not report a connection until it has sent something.
    this.server.closeAllConnections();
    this.server.close();
  }

  destroy(): void {
    this.writes.flush();
    for (const socket of this.#sockets) socket.destroy();
  }

  #accept(req: IncomingMessage, res: ServerResponse, awaitsContinue: boolean): void {
    if (this.closing) this.#requestsWhileClosing++;
    const exchange = new NodeExchange(req, res, this, awaitsContinue);
    const earlier = this.#earlierLimits?.get(req.socket);
    if (!earlier) return this.handle(exchange);

    // This connection's parser has an outdated limit. A lower limit is checked here, and a higher one needs a new parser.
    const { headerBytes } = this.#limits;
    if (headerBytes > earlier.headerBytes) res.shouldKeepAlive = false;
    const bytes = req.rawHeaders.reduce((sum, text) => sum + text.length, req.url!.length);
    if (bytes < headerBytes) return this.handle(exchange);
    sendProblem(exchange, HttpError.overLimit('headerBytes', this.#limits), { connection: 'close' });
  }

  #endIdleConnections(): void {
    const wasQuiet = this.#requestsWhileClosing === 0;
    this.#requestsWhileClosing = 0;
    if (!wasQuiet || [...this.#sockets].some(isFlushing)) return;
    this.server.closeIdleConnections();
    // Browsers open connections ahead of need, and Node does not count those as idle.
    for (const socket of this.#sockets) if (socket.bytesRead === 0) socket.destroy();
  }
}

function responseOn(socket: Duplex): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse })._httpMessage;
}

/** Bun counts unsent bytes on the response, and not on its socket. */
function isFlushing(socket: Socket): boolean {
  return socket.writableLength > 0 || Boolean(responseOn(socket)?.writableLength);
}

function problemFor(code: string | undefined, limits: HttpLimits): HttpError {
  if (code === 'HPE_HEADER_OVERFLOW') return HttpError.overLimit('headerBytes', limits);
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return HttpError.overLimit('requestTimeoutMs', limits);
  if (code === 'HPE_INVALID_URL') {
    return new HttpError(400, 'The URL is not valid. Percent-encode control characters and non-ASCII text.');
  }
  return new HttpError(400, 'The request is not valid HTTP/1.1.');
}

/** Answers input that Node's parser refused, for which there is no request or response object. */
function refuse(error: NodeJS.ErrnoException, socket: Duplex, limits: HttpLimits): void {
  const answering = responseOn(socket)?.headersSent;
  if (socket.writableEnded) return;
  if (!socket.writable || answering || error.code === 'ECONNRESET') return void socket.destroy();
  const problem = problemFor(error.code, limits);
  const body = JSON.stringify(problem);
  const head = [
    `HTTP/1.1 ${problem.status} ${problem.title}`,
    'connection: close',
    'content-type: application/problem+json; charset=utf-8',
    `content-length: ${body.length}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  const timer = setTimeout(() => socket.destroy(), 1000).unref();
  socket.once('close', () => clearTimeout(timer));
}
