import { inspect } from 'node:util';
import { MortiseError } from 'mortise';
import type { Route } from 'mortise/routing';

/** What `@sse` takes. */
export interface SseOptions {
  /** The silence after which a comment is sent, so that proxies keep the connection. 0 sends none. Default: 15,000. */
  readonly heartbeatMs?: number;
  /** How long the head waits for the first event. An error in that time gets an ordinary status. Default: 250. */
  readonly openAfterMs?: number;
}

export type SseSettings = Required<SseOptions>;

const DEFAULTS: SseSettings = { heartbeatMs: 15_000, openAfterMs: 250 };
/** Node runs a longer timer at once. */
const LONGEST_MS = 2 ** 31 - 1;

export function settingsOf(options: SseOptions, route: Route): SseSettings {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (Object.hasOwn(DEFAULTS, name) && Number.isInteger(value) && value >= 0 && value <= LONGEST_MS) continue;
    throw new MortiseError(
      'INVALID_SSE_OPTION',
      `@sse() on ${route.toString()} has ${name}: ${inspect(value)}. It takes heartbeatMs and openAfterMs, each a ` +
        `whole number from 0 to ${LONGEST_MS}.`,
    );
  }
  return { ...DEFAULTS, ...Object.fromEntries(given) };
}
