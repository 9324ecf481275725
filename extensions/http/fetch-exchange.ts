import type { IncomingHttpHeaders } from 'node:http';
import { PassThrough, Readable, type Writable } from 'node:stream';
import type { ReadableStream as WebStream } from 'node:stream/web';
import type { BodyReceiver, Exchange, ResponseHeaders } from './exchange.js';

/** A web `Request` as an exchange, with no socket under it. */
export class FetchExchange implements Exchange {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly httpVersion: string = '1.1';
  readonly remoteAddress: string = '127.0.0.1';
  readonly secure: boolean;
  readonly hasBody: boolean;
  readonly raw: { readonly request: Request };
  readonly taken: boolean = false;
  readonly #closeListeners: ((completed: boolean) => void)[] = [];
  readonly #onAbort = (): void => this.#fail(this.request.signal.reason as Error);
  #completed: boolean | undefined;
  #incoming: Readable | undefined;
  #outgoing: PassThrough | undefined;

  constructor(
    private readonly request: Request,
    private readonly resolve: (response: Response) => void,
    private readonly reject: (reason: Error) => void,
  ) {
    const url = new URL(request.url);
    this.method = request.method.toUpperCase();
    this.url = url.pathname + url.search;
    this.headers = { host: url.host, ...Object.fromEntries(request.headers) };
    this.secure = url.protocol === 'https:';
    this.hasBody = request.body !== null;
    this.raw = { request };
    request.signal.addEventListener('abort', this.#onAbort);
  }

  readBody(receiver: BodyReceiver): void {
    this.streamBody()
      .on('data', (chunk: Buffer) => receiver.data(chunk))
      .on('end', () => receiver.end())
      .on('close', () => receiver.abort());
  }

  streamBody(): Readable {
    return (this.#incoming = Readable.fromWeb(this.request.body as WebStream).on('error', () => {}));
  }

  send(status: number, headers: ResponseHeaders, body: string | Uint8Array | undefined): void {
    this.resolve(new Response(body as string | undefined, { status, headers: pairsOf(headers) }));
    this.#close(true);
  }

  open(status: number, headers: ResponseHeaders): Writable {
    const stream = (this.#outgoing = new PassThrough());
    stream.on('error', () => {}).on('close', () => this.#close(stream.readableEnded));
    // `Readable.toWeb` reads ahead by chunks where it means bytes, so it would undo back-pressure.
    const chunks: AsyncIterator<Buffer, undefined> = stream[Symbol.asyncIterator]();
    const body = new ReadableStream<Uint8Array>({
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: () => void stream.destroy(),
    });
    this.resolve(new Response(body, { status, headers: pairsOf(headers) }));
    return stream;
  }

  cut(): void {
    this.#fail(new TypeError('The server cut the response off.'));
  }

  onClose(listener: (completed: boolean) => void): void {
    if (this.#completed === undefined) this.#closeListeners.push(listener);
    else listener(this.#completed);
  }

  #fail(reason: Error): void {
    this.reject(reason);
    this.#outgoing?.destroy(reason);
    this.#close(false);
  }

  #close(completed: boolean): void {
    this.#completed ??= completed;
    this.request.signal.removeEventListener('abort', this.#onAbort);
    this.#incoming?.destroy();
    for (const listener of this.#closeListeners.splice(0)) listener(completed);
  }
}

function pairsOf(headers: ResponseHeaders): [string, string][] {
  return Object.entries(headers).flatMap(([name, values]) => [values].flat().map((v): [string, string] => [name, v]));
}
