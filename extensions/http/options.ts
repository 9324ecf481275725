import type { ServerOptions } from 'node:https';
import { InjectionToken, MortiseError } from 'mortise';
import type { Transport } from './exchange.js';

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
  /** How long an idle connection stays open. Keep it above your load balancer's. Default: 72,000. */
  readonly keepAliveMs?: number;
  /** How long a response of unknown length may go on once closing has begun. Default: 2,000. */
  readonly streamGraceMs?: number;
  /** Replaces `node:http`. */
  readonly transport?: Transport;
}

/** `HttpOptions` with the defaults filled in. */
export interface HttpSettings extends HttpOptions {
  readonly limits: HttpLimits;
  readonly keepAliveMs: number;
  readonly streamGraceMs: number;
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

const OPTION_NAMES = ['limits', 'https', 'accessLog', 'trustProxy', 'keepAliveMs', 'streamGraceMs', 'transport'];

export function settingsFrom(options: HttpOptions): HttpSettings {
  const stray = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (stray) {
    const known = OPTION_NAMES.join(', ');
    throw new MortiseError('INVALID_HTTP_OPTION', `HttpModule has no option \`${stray}\`. It has: ${known}.`);
  }
  const { keepAliveMs = 72_000, streamGraceMs = 2000 } = options;
  assertAmounts({ keepAliveMs, streamGraceMs }, 'HttpModule');
  return {
    ...options,
    keepAliveMs,
    streamGraceMs,
    limits: overrideLimits(DEFAULT_LIMITS, options.limits, 'HttpModule'),
  };
}

/** Checks limits and lays them over others. `where` names who set them, for errors. */
export function overrideLimits(base: HttpLimits, overrides: Partial<HttpLimits> = {}, where: string): HttpLimits {
  const given = Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined));
  const stray = Object.keys(given).find((name) => !Object.hasOwn(base, name));
  if (stray) {
    const known = Object.keys(base).join(', ');
    throw new MortiseError('INVALID_HTTP_OPTION', `${where} sets the unknown limit \`${stray}\`. There are: ${known}.`);
  }
  assertAmounts(given, where);
  return { ...base, ...given };
}

function assertAmounts(amounts: Record<string, unknown>, where: string): void {
  for (const [name, value] of Object.entries(amounts)) {
    if (value === Infinity || (Number.isInteger(value) && (value as number) >= 0)) continue;
    const fix = 'Give a whole number from 0 up, or Infinity.';
    throw new MortiseError('INVALID_HTTP_OPTION', `${where} sets \`${name}\` to ${String(value)}. ${fix}`);
  }
}
