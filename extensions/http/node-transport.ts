import { once } from 'node:events';
import type { IncomingMessage, Server, ServerOptions, ServerResponse } from 'node:http';
import type { Server as HttpsServer } from 'node:https';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { refuseInput, responseOn } from './client-error.js';
import type { Exchange } from './exchange.js';
import { invalidHost, repeatsHost } from './head-checks.js';
import { HttpError } from './http-error.js';
import { closeAfterBody, closeWhenFlushed } from './linger.js';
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
    // To Node, 0 means no limit.
    keepAliveTimeout: Math.min(Math.max(keepAliveMs, 1), LONGEST_TIMER_MS - 1000),
    headersTimeout,
    // The body's time is limited above the transport, where a route can have its own limit.
    requestTimeout: 0,
    // With a `headersTimeout` of 0 there is no limit to check, unless a live change sets one.
    connectionsCheckingInterval: Math.ceil(Math.min(5000, headersTimeout / 4 || Infinity)),
  };
}

class NodeListener implements Listener {
  port = 0;
  closing = false;
  writes: WriteBatch | undefined;
  readonly #batch = new WriteBatch();
  readonly #flush = (): void => this.#batch.flush();
  readonly #sockets = new Set<Socket>();
  /** Connections that end after the answer which they are waiting for. */
  readonly #ending = new WeakSet<Socket>();
  #keepsAlive = true;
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
    this.#adoptAnswerOptions(initial);
    server.on('request', (req, res) => this.#accept(req, res, false));
    server.on('checkContinue', (req, res) => this.#accept(req, res, true));
    server.on('clientError', (error, socket: Socket) => {
      // Earlier requests on this connection keep their answers.
      this.#flush();
      const { headerBytes } = this.#earlierLimits?.get(socket) ?? this.#limits;
      refuseInput(error, socket, { ...this.#limits, headerBytes }, this);
    });
    const track = (socket: Socket): void => {
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
      socket.destroySoon = () => closeAfterBody(socket, this);
      // Node ends the socket as soon as the client has ended its side, which can be in the turn of its answer.
      socket.prependListener('end', this.#flush);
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
    this.#adoptAnswerOptions(settings);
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
    this.#flush();
    for (const socket of this.#sockets) socket.destroy();
  }

  #adoptAnswerOptions({ batchAnswers = true, keepAliveMs }: HttpSettings): void {
    this.writes = batchAnswers ? this.#batch : undefined;
    this.#keepsAlive = keepAliveMs > 0 || this.initial.https?.keepAliveTimeout !== undefined;
  }

  #accept(req: IncomingMessage, res: ServerResponse, awaitsContinue: boolean): void {
    const { socket } = req;
    // A request behind a connection's last answer could never be answered, so it must not run (RFC 9112 §9.6).
    if (socket.writableEnded) return closeWhenFlushed(socket);
    if (!res.socket && this.#ending.has(socket)) return;
    if (this.closing) this.#requestsWhileClosing++;
    if (!this.#keepsAlive) this.#endAfter(res);
    const exchange = new NodeExchange(req, res, this, awaitsContinue);
    const problem = repeatsHost(req.rawHeaders) ? invalidHost() : this.#checkChangedLimit(req, res);
    if (problem) sendProblem(exchange, problem, { connection: 'close' });
    else this.handle(exchange);
    // The head is written by now if the answer was given at once, and Node has noted a `Connection: close` in it.
    if ((res as { _last?: boolean })._last) this.#ending.add(socket);
  }

  /** Where a connection's parser has an outdated limit, a lower one is checked here. A higher one needs a new parser. */
  #checkChangedLimit(req: IncomingMessage, res: ServerResponse): HttpError | undefined {
    const earlier = this.#earlierLimits?.get(req.socket);
    if (!earlier) return undefined;
    const { headerBytes } = this.#limits;
    if (headerBytes > earlier.headerBytes) this.#endAfter(res);
    const bytes = req.rawHeaders.reduce((sum, text) => sum + text.length, req.url!.length);
    return bytes < headerBytes ? undefined : HttpError.overLimit('headerBytes', this.#limits);
  }

  #endAfter(res: ServerResponse): void {
    res.shouldKeepAlive = false;
    this.#ending.add(res.req.socket);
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

/** Bun counts unsent bytes on the response, and not on its socket. */
function isFlushing(socket: Socket): boolean {
  return socket.writableLength > 0 || Boolean(responseOn(socket)?.writableLength);
}
