import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { MortiseError } from 'mortise';
import {
  type Exchange,
  HttpError,
  type HttpLimits,
  type HttpSettings,
  type Listener,
  type Transport,
} from 'mortise/http';
import type { UwsApp, UwsModule } from './native.js';
import { TurnQueue } from './turn-queue.js';
import { type ServerState, UwsExchange } from './uws-exchange.js';

/** Without it uWebSockets.js sets SO_REUSEPORT, and shares a port that is in use. */
const EXCLUSIVE_PORT = 1;
/** How long no request must have come for the remaining connections to count as idle. */
const LULL_MS = 20;
const DEFAULT_KEEP_ALIVE_MS = 72_000;
const DEFAULT_HEADER_BYTES = 2 ** 16;
const NOT_PRINTABLE_ASCII = /[^!-~]/;

type Address = Parameters<Transport['listen']>[0];
type Listen = (host: string, port: number, options: number, done: (socket: object | false) => void) => void;

/** What `uwsTransport` takes besides the library. */
export interface UwsOptions {
  /**
   * Writes the answers to requests that had a body, or had to wait, together at the end of the event loop's turn. A
   * busy server gets much faster, but a client that pipelines such requests loses its connection. Default: false.
   */
  readonly batchAnswers?: boolean;
}

/**
 * Serves the application through uWebSockets.js, which you install and pass in.
 *
 * @example imports: [RestModule, HttpModule.withParams({ transport: uwsTransport(uWS) })]
 */
export function uwsTransport(uws: UwsModule, options: UwsOptions = {}): Transport {
  if (typeof (uws as Partial<UwsModule> | undefined)?.App !== 'function') {
    throw new MortiseError('INVALID_HTTP_OPTION', '`uwsTransport` takes the default export of uWebSockets.js.');
  }
  const { batchAnswers = false, ...unknown } = options;
  if (typeof batchAnswers !== 'boolean' || Object.keys(unknown).length > 0) {
    throw new MortiseError('INVALID_HTTP_OPTION', '`uwsTransport` has one option: `batchAnswers`, true or false.');
  }
  return {
    name: 'uWebSockets.js',
    async listen(address, settings, handle) {
      assertSupported(settings);
      const listener = new UwsListener(uws, settings, handle, batchAnswers);
      await listener.listen(address);
      return listener;
    },
  };
}

function assertSupported({ https, keepAliveMs, limits }: HttpSettings): void {
  const refuse = (option: string, fix: string): never => {
    const problem = `HttpModule sets \`${option}\`, which the uWebSockets.js transport cannot honour.`;
    throw new MortiseError('INVALID_HTTP_OPTION', `${problem} ${fix}, or use node:http.`);
  };
  if (https) refuse('https', 'End TLS at a proxy');
  if (keepAliveMs !== DEFAULT_KEEP_ALIVE_MS) refuse('keepAliveMs', 'Leave it out');
  if (limits.headerBytes > DEFAULT_HEADER_BYTES) refuse('limits.headerBytes', 'Do not raise it');
}

class UwsListener implements Listener, ServerState {
  port = 0;
  closing = false;
  pending = 0;
  readonly lobby: TurnQueue<Exchange>;
  readonly outbox: TurnQueue<() => void> | undefined;
  readonly #app: UwsApp;
  #socket: object | undefined;
  #quiet = true;
  #destroyed = false;

  constructor(
    private readonly uws: UwsModule,
    { limits }: HttpSettings,
    handle: (exchange: Exchange) => void,
    batchAnswers: boolean,
  ) {
    this.lobby = new TurnQueue(handle);
    // Never flushed earlier: the library can cork only one socket at a time, and an uncorked answer takes many writes.
    this.outbox = batchAnswers ? new TurnQueue((write) => write()) : undefined;
    this.#app = uws.App();
    this.#app.any('/*', (res, req) => {
      this.#quiet = false;
      const exchange = new UwsExchange(res, req, this);
      const problem = problemWith(exchange, limits);
      if (problem) refuse(exchange, problem);
      else if (exchange.hasSmallBody) this.lobby.add(exchange);
      else handle(exchange);
      exchange.detach();
    });
  }

  async listen(address: Address): Promise<void> {
    const app = this.#app as unknown as { listen: Listen };
    const socket = await new Promise<object | false>((done) =>
      app.listen(address.host, address.port, EXCLUSIVE_PORT, done),
    );
    if (!socket) return explainFailure(address);
    this.#socket = socket;
    this.port = this.uws.us_socket_local_port(socket);
  }

  async close(): Promise<void> {
    this.closing = true;
    this.#stopAccepting();
    // Connections can only be ended all together, so idle ones wait for the busy ones.
    while (!this.#destroyed && (this.pending > 0 || !this.#quiet)) {
      this.#quiet = true;
      await sleep(LULL_MS);
    }
    this.destroy();
  }

  destroy(): void {
    if (this.#destroyed) return;
    this.#destroyed = true;
    this.#stopAccepting();
    this.lobby.flush();
    this.outbox?.flush();
    this.#app.close();
  }

  #stopAccepting(): void {
    if (this.#socket) this.uws.us_listen_socket_close(this.#socket);
    this.#socket = undefined;
  }
}

/** uWebSockets.js gives no reason when it cannot listen, so Node is asked for one. */
async function explainFailure(address: Address): Promise<never> {
  const probe = createServer().listen(address);
  await once(probe, 'listening');
  probe.close();
  throw new Error('uWebSockets.js could not open the socket');
}

function problemWith(exchange: Exchange, limits: HttpLimits): HttpError | undefined {
  // Bytes that are not UTF-8 have been replaced by now, so none beyond ASCII can be trusted.
  if (NOT_PRINTABLE_ASCII.test(exchange.url)) {
    return new HttpError(400, 'The URL is not valid. Percent-encode control characters and non-ASCII text.');
  }
  // Measuring needs a copy of the headers, so only a limit that was lowered pays for it.
  if (limits.headerBytes === DEFAULT_HEADER_BYTES) return undefined;
  let bytes = exchange.url.length;
  for (const [name, value] of Object.entries(exchange.headers)) bytes += name.length + String(value).length;
  return bytes > limits.headerBytes ? HttpError.overLimit('headerBytes', limits) : undefined;
}

function refuse(exchange: Exchange, problem: HttpError): void {
  const headers = { 'content-type': 'application/problem+json; charset=utf-8', connection: 'close' };
  exchange.send(problem.status, headers, exchange.method === 'HEAD' ? undefined : JSON.stringify(problem));
}
