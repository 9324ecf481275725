import type { ServerOptions } from 'node:https';
import { InjectionToken } from 'mortise';
import { checkOptions, option } from 'mortise/kit';
import type { Exchange } from './exchange.js';

/** How much a request may ask of the server. A refusal names the limit that was passed. */
export interface HttpLimits {
  /** A body, before and after decompression. Default: 1 MiB. */
  readonly bodyBytes: number;
  /** Arrays and objects inside each other in a JSON body. Default: 256. */
  readonly jsonDepth: number;
  /** Pairs in a query string. Default: 1,000. */
  readonly queryKeys: number;
  /** Fields in a form. Default: 1,000. */
  readonly formKeys: number;
  /** All the files of a multipart body together. Default: 10 MiB. */
  readonly uploadBytes: number;
  /** Files in a multipart body. Default: 20. */
  readonly uploadFiles: number;
  /** The request line and headers. Default: 64 KiB. */
  readonly headerBytes: number;
  /** The time that a client has to send its headers, and again its body. Default: 60,000. */
  readonly requestTimeoutMs: number;
  /** The time that the application has to begin its answer. Default: 120,000. */
  readonly handlerTimeoutMs: number;
}

/** What `HttpModule.withParams` takes. */
export interface HttpOptions {
  readonly limits?: Partial<HttpLimits>;
  /** Serves HTTPS, with a key and a certificate as `node:https` takes them. */
  readonly https?: ServerOptions;
  /** Logs one line a request, at `info`. */
  readonly accessLog?: boolean;
  /** Whose `X-Forwarded-For` and `X-Forwarded-Proto` to believe: a count of proxies, or their addresses and subnets. */
  readonly trustProxy?: number | readonly string[];
  /** How long an idle connection stays open. Keep it above your load balancer's. With 0, none does. Default: 72,000. */
  readonly keepAliveMs?: number;
  /**
   * Whether a busy server may hold text and JSON answers until the event loop's turn ends, to write them together. That
   * is faster, but a handler that blocks the thread delays them. Default: true on `node:http`.
   */
  readonly batchAnswers?: boolean;
  /** How long a response of unknown length may go on once closing has begun. Default: 2,000. */
  readonly streamGraceMs?: number;
  /** How long work may go on after its response, as under `waitUntil`, before it is given up. Default: Infinity. */
  readonly backgroundTimeoutMs?: number;
  /** Replaces `node:http`. */
  readonly transport?: Transport;
}

/** `HttpOptions` with the defaults filled in. */
export interface HttpSettings extends HttpOptions {
  readonly limits: HttpLimits;
  readonly keepAliveMs: number;
  readonly streamGraceMs: number;
}

/** A listening socket. */
export interface Listener {
  readonly port: number;
  /** Stops accepting, and resolves when every connection has ended. Idle ones are ended for it. */
  close(): Promise<void>;
  /** Ends every connection now. */
  destroy(): void;
  /** Adopts what it can of the settings after a live change. Without this, changing a socket's option gives a warning. */
  update?(settings: HttpSettings): void;
  /** The names of the options whose values in `settings` it could not adopt in `update`. Each gives a warning. */
  fixedOptions?(settings: HttpSettings): readonly string[];
}

/** What turns sockets into exchanges. The default is `node:http`. */
export interface Transport {
  readonly name: string;
  listen(
    address: { readonly port: number; readonly host: string },
    settings: HttpSettings,
    handle: (exchange: Exchange) => void,
  ): Promise<Listener>;
}

/** The token of the server's options. Provide it at `App`, with a factory, to take them from other providers. */
export const HTTP_OPTIONS = new InjectionToken<HttpOptions>('HTTP_OPTIONS');

const DEFAULT_LIMITS: HttpLimits = {
  bodyBytes: 2 ** 20,
  jsonDepth: 256,
  queryKeys: 1000,
  formKeys: 1000,
  uploadBytes: 10 * 2 ** 20,
  uploadFiles: 20,
  headerBytes: 64 * 2 ** 10,
  requestTimeoutMs: 60_000,
  handlerTimeoutMs: 120_000,
};

const CODE = 'INVALID_HTTP_OPTION';
const AMOUNT = option.integer({ min: 0, orInfinity: true });

const OPTION_RULES = {
  limits: option.unchecked<Partial<HttpLimits>>(),
  https: option.unchecked<ServerOptions>(),
  accessLog: option.unchecked<boolean>(),
  trustProxy: option.unchecked<HttpOptions['trustProxy']>(),
  keepAliveMs: AMOUNT.default(72_000),
  batchAnswers: option.boolean().optional(),
  streamGraceMs: AMOUNT.default(2000),
  backgroundTimeoutMs: AMOUNT.optional(),
  transport: option.unchecked<Transport>(),
};

export function settingsFrom(options: HttpOptions): HttpSettings {
  const checked = checkOptions(options, OPTION_RULES, { code: CODE, owner: 'HttpModule' });
  return { ...checked, limits: overrideLimits(DEFAULT_LIMITS, checked.limits, 'HttpModule') };
}

/** Checks limits and lays them over others. `where` names who set them, for errors. */
export function overrideLimits(base: HttpLimits, overrides: Partial<HttpLimits> = {}, where: string): HttpLimits {
  const given = Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined));
  const rules = Object.fromEntries(Object.keys(base).map((name) => [name, AMOUNT.optional()]));
  return { ...base, ...checkOptions(given, rules, { code: CODE, owner: `\`limits\` of ${where}` }) };
}
