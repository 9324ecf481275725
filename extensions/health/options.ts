import { inspect } from 'node:util';
import { MortiseError } from 'mortise';

/** What `HealthModule.withParams` takes. */
export interface HealthOptions {
  /** What comes between the application's prefix and `live` or `ready`. Default: `health`. */
  readonly path?: string;
  /** How long each check may take. Default: 800, within the second that probes are commonly given. */
  readonly timeoutMs?: number;
  /** How long the server goes on serving after closing begins, while readiness fails. Default: 0. */
  readonly shutdownDelayMs?: number;
}

declare module 'mortise' {
  interface ExtensionsMeta {
    /** Set by `HealthModule.withParams`. */
    readonly health?: HealthOptions;
  }
}

const OPTION_NAMES = ['path', 'timeoutMs', 'shutdownDelayMs'];
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function settingsFrom(options: HealthOptions = {}): Required<HealthOptions> {
  const stray = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (stray) throw invalid(`has no option \`${stray}\`. It has: ${OPTION_NAMES.join(', ')}`);
  const { path = 'health', timeoutMs = 800, shutdownDelayMs = 0 } = options;
  if (typeof path !== 'string') throw invalid(`has \`path: ${inspect(path)}\`. Give a string`);
  assertDuration('timeoutMs', timeoutMs, 1);
  assertDuration('shutdownDelayMs', shutdownDelayMs, 0);
  return { path, timeoutMs, shutdownDelayMs };
}

function assertDuration(name: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least && value <= LONGEST_TIMER_MS) return;
  throw invalid(`has \`${name}: ${inspect(value)}\`. Give a whole number from ${least} to ${LONGEST_TIMER_MS}`);
}

function invalid(problem: string): MortiseError {
  return new MortiseError('INVALID_HEALTH_OPTION', `HealthModule ${problem}.`);
}
