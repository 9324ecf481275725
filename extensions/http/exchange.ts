import type { IncomingHttpHeaders } from 'node:http';
import type { Readable, Writable } from 'node:stream';

/** Response headers, by lower-case name. The values are known to be safe to write. */
export type ResponseHeaders = Record<string, string | string[]>;

/** Takes a request's body as it arrives. */
export interface BodyReceiver {
  /** The chunk is the receiver's to keep. */
  data(chunk: Buffer): void;
  end(): void;
  /** The client left first. */
  abort(): void;
}

/** One request and its response, as a transport hands them over. Only a transport's author needs this. */
export interface Exchange {
  readonly method: string;
  /** The request target, with one character for each byte. */
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly httpVersion: string;
  readonly remoteAddress: string | undefined;
  readonly secure: boolean;
  /** False if the request says that it has no body. */
  readonly hasBody: boolean;
  /** The transport's own objects. */
  readonly raw: unknown;
  /** True once something has begun the response through `raw`. */
  readonly taken: boolean;
  /** The status that went out, if something with `raw` may have chosen it. */
  readonly sentStatus?: number | undefined;
  /** True once something has read the body through `raw`. */
  readonly bodyTaken?: boolean;
  /** The whole body, if the transport has it in hand. It can still be read. */
  readonly arrivedBody?: Buffer;
  /** Work will go on after the answer, so the headers and the address must stay readable. */
  retain?(): void;
  /** At most one of `readBody` and `streamBody` is called, and once. */
  readBody(receiver: BodyReceiver): void;
  /** Destroying the stream discards the rest of the body and leaves the response free to be sent. */
  streamBody(): Readable;
  /** An error takes the answer's place, so what was set through `raw` to describe that answer must go. */
  resetResponse?(): void;
  /** Sends a whole response. `content-length` is set already, and `body` is absent where none may be sent. */
  send(status: number, headers: ResponseHeaders, body: string | Uint8Array | undefined): void;
  /** Sends the head of a response, and gives the stream for its body. */
  open(status: number, headers: ResponseHeaders): Writable;
  /** Ends the connection abruptly, so that the client cannot take the response as whole. */
  cut(): void;
  /** Calls back when the response has been sent or the connection is lost; at once, if that has happened. */
  onClose(listener: (completed: boolean) => void): void;
}
