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
import { checkOptions, option } from 'mortise/kit';
import type { UwsApp, UwsModule } from './native.js';
import { TurnQueue } from './turn-queue.js';
import { type ServerState, UwsExchange } from './uws-exchange.js';

/** Without it uWebSockets.js sets SO_REUSEPORT, and shares a port that is in use. */
const EXCLUSIVE_PORT = 1;
/** How long no request must have come for the remaining connections to count as idle. */
const QUIET_MS = 20;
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
   * `HttpModule`'s option of this name overrides it.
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
  const rules = { batchAnswers: option.boolean().default(false) };
  const { batchAnswers } = checkOptions(options, rules, { code: 'INVALID_HTTP_OPTION', owner: '`uwsTransport`' });
  return new UwsTransport(uws, batchAnswers);
}

class UwsTransport implements Transport {
  readonly name: string = 'uWebSockets.js';

  constructor(
    readonly uws: UwsModule,
    readonly batchAnswers: boolean,
  ) {}

  readonly listen: Transport['listen'] = async (address, settings, handle) => {
    const [unsupported] = unsupportedOptions(settings);
    if (unsupported) {
      const problem = `HttpModule sets \`${unsupported.name}\`, which the uWebSockets.js transport cannot honour.`;
      throw new MortiseError('INVALID_HTTP_OPTION', `${problem} ${unsupported.fix}, or use node:http.`);
    }
    const listener = new UwsListener(this, settings, handle);
    await listener.listen(address);
    listener.update(settings);
    return listener;
  };
}

function unsupportedOptions({ https, keepAliveMs, limits }: HttpSettings): { name: string; fix: string }[] {
  return [
    { name: 'https', isSet: Boolean(https), fix: 'End TLS at a proxy' },
    { name: 'keepAliveMs', isSet: keepAliveMs !== DEFAULT_KEEP_ALIVE_MS, fix: 'Leave it out' },
    { name: 'limits.headerBytes', isSet: limits.headerBytes > DEFAULT_HEADER_BYTES, fix: 'Do not raise it' },
  ].filter(({ isSet }) => isSet);
}

/** The batches of all listeners, which share one listener for the process's exit. */
const batches = new Set<TurnQueue<() => void>>();

function flushBatches(): void {
  for (const batch of batches) batch.flush();
}

class UwsListener implements Listener, ServerState {
  port = 0;
  closing = false;
  pending = 0;
  readonly awaitingBody: TurnQueue<Exchange>;
  writes: TurnQueue<() => void> | undefined;
  // Writes always wait for the end of the turn. The library can cork only one socket at a time, and an uncorked
  // answer takes many system calls.
  readonly #batch = new TurnQueue<() => void>((write) => write());
  readonly #app: UwsApp;
  #limits: HttpLimits;
  #socket: object | undefined;
  #quiet = true;
  #destroyed = false;

  constructor(
    private readonly transport: UwsTransport,
    settings: HttpSettings,
    handle: (exchange: Exchange) => void,
  ) {
    this.#limits = settings.limits;
    this.awaitingBody = new TurnQueue(handle);
    this.#app = transport.uws.App();
    this.#app.any('/*', (res, req) => {
      this.#quiet = false;
      const exchange = new UwsExchange(res, req, this);
      const problem = problemWith(exchange, this.#limits);
      if (problem) refuse(exchange, problem);
      else if (exchange.hasSmallBody) this.awaitingBody.add(exchange);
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
    this.port = this.transport.uws.us_socket_local_port(socket);
  }

  fixedOptions(settings: HttpSettings): string[] {
    const names = unsupportedOptions(settings).map(({ name }) => name);
    const { transport: next } = settings;
    const { uws, batchAnswers } = this.transport;
    const differs = next instanceof UwsTransport && (next.uws !== uws || next.batchAnswers !== batchAnswers);
    return differs ? ['transport', ...names] : names;
  }

  update({ limits, batchAnswers = this.transport.batchAnswers }: HttpSettings): void {
    this.#setBatching(batchAnswers);
    if (limits.headerBytes <= DEFAULT_HEADER_BYTES) this.#limits = limits;
  }

  async close(): Promise<void> {
    this.closing = true;
    this.#stopAccepting();
    // Connections can only be ended all together, so idle ones wait for the busy ones.
    while (!this.#destroyed && (this.pending > 0 || !this.#quiet)) {
      this.#quiet = true;
      await sleep(QUIET_MS);
    }
    this.destroy();
  }

  destroy(): void {
    if (this.#destroyed) return;
    this.#destroyed = true;
    this.#stopAccepting();
    this.awaitingBody.flush();
    this.#setBatching(false);
    this.#app.close();
  }

  #setBatching(isOn: boolean): void {
    this.#batch.flush();
    this.writes = isOn && !this.#destroyed ? this.#batch : undefined;
    if (this.writes) batches.add(this.#batch);
    else batches.delete(this.#batch);
    process.off('exit', flushBatches);
    if (batches.size > 0) process.on('exit', flushBatches);
  }

  #stopAccepting(): void {
    if (this.#socket) this.transport.uws.us_listen_socket_close(this.#socket);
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
  // The library would go by the first of two lengths or codings, where a proxy in front may have gone by the other.
  const { 'content-length': length, 'transfer-encoding': coding } = exchange.headers;
  if ((length !== undefined && !/^\d+$/.test(length)) || coding?.startsWith(',')) {
    return new HttpError(400, 'The request is not valid HTTP/1.1.');
  }
  if (limits.headerBytes === DEFAULT_HEADER_BYTES) return undefined;
  let bytes = exchange.url.length;
  for (const [name, value] of Object.entries(exchange.headers)) bytes += name.length + String(value).length;
  return bytes > limits.headerBytes ? HttpError.overLimit('headerBytes', limits) : undefined;
}

function refuse(exchange: Exchange, problem: HttpError): void {
  const headers = { 'content-type': 'application/problem+json; charset=utf-8', connection: 'close' };
  exchange.send(problem.status, headers, exchange.method === 'HEAD' ? undefined : JSON.stringify(problem));
}
