import type { IncomingMessage, ServerResponse } from 'node:http';
import { injectable, MortiseError } from 'mortise';
import { FetchExchange } from './fetch-exchange.js';
import { Gateway } from './gateway.js';
import { handleHosted } from './hosted.js';
import { ListeningSocket } from './listening-socket.js';
import { nodeTransport } from './node-transport.js';

/** Where to listen. */
export interface ListenOptions {
  /** Default: 3000. With 0 the system picks a free one. Text is taken too, as it comes from the environment. */
  readonly port?: number | string;
  /** Default: 127.0.0.1. Use `0.0.0.0` or `::` to be reached from other machines. */
  readonly host?: string;
}

const LISTEN_ADVICE: Record<string, string> = {
  EADDRINUSE: 'the port is in use. Stop what is using it, or choose another',
  EACCES: 'this user may not use that port. Choose one above 1023',
  EADDRNOTAVAIL: 'this machine has no such address. Choose another host',
};

/**
 * The application's server. It stays through every change of modules, and closes with the application.
 *
 * @example const origin = await app.get(HttpServer).listen({ port: 3000 });
 */
@injectable()
export class HttpServer {
  readonly #gateway: Gateway;
  #origin: string | undefined;

  /** @internal */
  constructor(gateway: Gateway) {
    this.#gateway = gateway;
  }

  /** What the last `listen` resolved to. */
  get origin(): string | undefined {
    return this.#origin;
  }

  /** Starts accepting connections, and resolves to the origin, such as `http://127.0.0.1:3000`. */
  async listen(options: ListenOptions = {}): Promise<string> {
    const host = options.host || '127.0.0.1';
    const written = String(options.port ?? '').trim() || '3000';
    const shownHost = host.includes(':') ? `[${host}]` : host;
    const failure = (reason: string, cause?: unknown): MortiseError =>
      new MortiseError('CANNOT_LISTEN', `Cannot listen on ${shownHost}:${written}: ${reason}.`, { cause });
    if (!/^\d+$/.test(written) || Number(written) > 65535) throw failure('a port is a whole number from 0 to 65535');

    const { settings } = this.#gateway.pipeline;
    const listener = await (settings.transport ?? nodeTransport)
      .listen({ port: Number(written), host }, settings, this.#gateway.handle)
      .catch((error: NodeJS.ErrnoException) => {
        throw error instanceof MortiseError ? error : failure(LISTEN_ADVICE[error.code ?? ''] ?? error.message, error);
      });
    if (this.#gateway.stopping) {
      await listener.close();
      throw failure('the application is closed');
    }
    const socket = new ListeningSocket(listener, settings);
    // A live change may have been made while the socket was opening.
    socket.update(this.#gateway.pipeline.settings);
    this.#gateway.sockets.push(socket);
    return (this.#origin = `${settings.https ? 'https' : 'http'}://${shownHost}:${listener.port}`);
  }

  /**
   * Answers a request that another `node:http` server accepted. With `next`, one that matches no route is passed on.
   *
   * @example createServer((req, res) => server.handle(req, res));
   */
  handle(req: IncomingMessage, res: ServerResponse, next?: () => void): void {
    handleHosted(this.#gateway, req, res, next);
  }

  /**
   * Answers a web `Request` in process, with no socket.
   *
   * @example const response = await server.fetch(new Request('http://localhost/posts'));
   */
  fetch(request: Request): Promise<Response> {
    return new Promise((resolve, reject) => {
      request.signal.throwIfAborted();
      if (this.#gateway.stopping) resolve(new Response(null, { status: 503 }));
      else this.#gateway.handle(new FetchExchange(request, resolve, reject));
    });
  }
}
