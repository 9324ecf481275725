import { featureModule } from 'mortise';
import { type HealthCheck, READINESS_CHECKS } from 'mortise/health';

import { DATABASE_SETTINGS, settingsFromEnvironment } from './database-settings.js';
import { Database } from './database.js';

export { DATABASE_SETTINGS, type DatabaseSettings } from './database-settings.js';

/** Readiness and not liveness: restarting this process would not bring a database server back. */
function databaseCheck(database: Database): HealthCheck {
  return { name: 'database', check: () => database.ping() };
}

@featureModule({
  providersPerApp: [
    Database,
    { token: DATABASE_SETTINGS, useFactory: settingsFromEnvironment },
    { token: READINESS_CHECKS, useFactory: databaseCheck, deps: [Database], multi: true },
  ],
})
export class DatabaseModule {}
