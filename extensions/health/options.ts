import { checkOptions, ImportSettings, option } from 'mortise/kit';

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

export const HEALTH_SETTINGS = new ImportSettings<HealthOptions>('health');

const RULES = {
  path: option.string().default('health'),
  timeoutMs: option.timerMs({ min: 1 }).default(800),
  shutdownDelayMs: option.timerMs().default(0),
};

export function settingsFrom(options: HealthOptions = {}): Required<HealthOptions> {
  return checkOptions(options, RULES, { code: 'INVALID_HEALTH_OPTION', owner: 'HealthModule' });
}
