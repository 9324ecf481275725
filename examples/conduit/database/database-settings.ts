import { fileURLToPath } from 'node:url';
import { InjectionToken } from 'mortise';

export interface DatabaseSettings {
  /** The address of a PostgreSQL server. Without one, the database is embedded. */
  readonly url?: string;
  /** The embedded database's folder, or `memory://` to keep nothing. */
  readonly dataDir?: string;
}

export const DATABASE_SETTINGS = new InjectionToken<DatabaseSettings>('DATABASE_SETTINGS');

export const IN_MEMORY = 'memory://';

/** Beside the source, so that the data is found from any working directory. */
export const DEFAULT_DATA_DIR = fileURLToPath(new URL('../.data', import.meta.url));

export function settingsFromEnvironment(): DatabaseSettings {
  // A variable that is set but empty, as `DATABASE_URL=` leaves it, counts as unset.
  return { url: process.env.DATABASE_URL || undefined, dataDir: process.env.DATA_DIR || undefined };
}
