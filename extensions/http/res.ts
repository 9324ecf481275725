import type { SerializeOptions } from 'cookie';

/** A cookie's attributes. `path` defaults to `/`, and `maxAge` is in seconds. */
export type CookieOptions = SerializeOptions;

/** Writes the JSON text of an answer, whose status and headers are on `res`. What it throws is the request's error. */
export type JsonSerializer = (data: unknown, res: Res) => string;

/** The answer to a request. A handler can send it through this, or just return its body. */
export abstract class Res {
  /** The status that was sent, or would be now. */
  abstract readonly status: number;
  /** True once the answer has begun, after which it cannot change. */
  abstract readonly sent: boolean;
  /**
   * Takes the place of `stringifyJson` for this answer, whether it is returned or sent. An error's answer does not use it.
   *
   * @example ctx.res.serializer = (data) => JSON.stringify(data, null, 2);
   */
  serializer?: JsonSerializer | undefined;

  /** Sends text as plain text; bytes, a stream or a web `Response` as they are; and anything else as JSON. */
  abstract send(data?: unknown, status?: number): void;
  /** Sends JSON, also for a string. */
  abstract sendJson(data: unknown, status?: number): void;
  /** Redirects. Characters that a URL cannot hold are escaped. */
  abstract redirect(status: number, url: string): void;
  abstract setStatus(status: number): this;
  /** Sets a header. Line breaks and whatever else is not printable ASCII are percent-encoded. */
  abstract setHeader(name: string, value: string | number | readonly string[]): this;
  abstract getHeader(name: string): string | string[] | undefined;
  /** The headers so far, by lower-case name. */
  abstract getHeaders(): Readonly<Record<string, string | string[]>>;
  abstract removeHeader(name: string): this;
  /** Adds to `Vary`, which then keeps the name whatever is set later. */
  abstract vary(requestHeader: string): this;
  /** Adds a cookie, with its value percent-encoded. */
  abstract setCookie(name: string, value: string, options?: CookieOptions): this;
}
