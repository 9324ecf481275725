import { once } from 'node:events';
import type { Server, ServerOptions } from 'node:http';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Exchange, Listener, Transport } from './exchange.js';
import { HttpError } from './http-error.js';
import { NodeExchange } from './node-exchange.js';
import type { HttpLimits, HttpSettings } from './options.js';
import { Outbox } from './outbox.js';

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
    const listener = new NodeListener(server, settings.limits, handle);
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
  readonly outbox = new Outbox();
  readonly #sockets = new Set<Socket>();
  #requests = 0;

  constructor(
    private readonly server: Server,
    limits: HttpLimits,
    handle: (exchange: Exchange) => void,
  ) {
    server.on('request', (req, res) => {
      if (this.closing) this.#requests++;
      handle(new NodeExchange(req, res, this, false));
    });
    server.on('checkContinue', (req, res) => handle(new NodeExchange(req, res, this, true)));
    server.on('clientError', (error, socket) => {
      // Earlier requests on this connection keep their answers.
      this.outbox.flush();
      refuse(error, socket, limits);
    });
    const track = (socket: Socket): void => {
      this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
    };
    // Under TLS, only the secure socket knows what is still to be flushed, and whether a request has begun.
    server.on('connection', track).on('secureConnection', track);
  }

  async close(): Promise<void> {
    this.closing = true;
    // Node's own close() destroys a connection that is between two requests or still flushing its last response.
    const closed = new Promise((resolve) => NetServer.prototype.close.call(this.server, resolve));
    // Busy connections end by `Connection: close`. The more there are, the longer a lull must be to mean "idle".
    const sweeps = setInterval(() => this.#endIdleConnections(), Math.min(250, 5 * this.#sockets.size));
    await closed;
    clearInterval(sweeps);
    this.server.close();
  }

  destroy(): void {
    this.outbox.flush();
    for (const socket of this.#sockets) socket.destroy();
  }

  #endIdleConnections(): void {
    const wasQuiet = this.#requests === 0;
    this.#requests = 0;
    if (!wasQuiet || [...this.#sockets].some((socket) => socket.writableLength > 0)) return;
    this.server.closeIdleConnections();
    // Browsers open connections ahead of need, and Node does not count those as idle.
    for (const socket of this.#sockets) if (socket.bytesRead === 0) socket.destroy();
  }
}

function problemFor(code: string | undefined, limits: HttpLimits): HttpError {
  if (code === 'HPE_HEADER_OVERFLOW') return HttpError.overLimit('headerBytes', limits);
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return HttpError.overLimit('requestTimeoutMs', limits);
  if (code === 'HPE_INVALID_URL') {
    return new HttpError(400, 'The URL is not valid. Percent-encode control characters and non-ASCII text.');
  }
  return new HttpError(400, 'The request is not valid HTTP/1.1.');
}

/** Answers what never became a request. */
function refuse(error: NodeJS.ErrnoException, socket: Duplex, limits: HttpLimits): void {
  const answering = (socket as { _httpMessage?: { headersSent: boolean } })._httpMessage?.headersSent;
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
