import { checkOptions, option } from 'mortise/kit';
import type { Route } from 'mortise/routing';

/** What `@sse` takes. */
export interface SseOptions {
  /** The silence after which a comment is sent, so that proxies keep the connection. 0 sends none. Default: 15,000. */
  readonly heartbeatMs?: number;
  /** How long the head waits for the first event. An error in that time gets an ordinary status. Default: 250. */
  readonly openAfterMs?: number;
}

export type SseSettings = Required<SseOptions>;

const RULES = { heartbeatMs: option.timerMs().default(15_000), openAfterMs: option.timerMs().default(250) };

export function settingsOf(options: SseOptions, route: Route): SseSettings {
  // A key whose value is `undefined` is accepted, whatever its name.
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  return checkOptions(given, RULES, { code: 'INVALID_SSE_OPTION', owner: `@sse() on ${route.toString()}` });
}
