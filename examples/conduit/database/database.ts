import { sql } from 'drizzle-orm';
import { inject, injectable, type OnDispose, type OnInit } from 'mortise';

import type { Connection, Queries } from './connection.js';
import { DATABASE_SETTINGS, type DatabaseSettings, DEFAULT_DATA_DIR } from './database-settings.js';
import { migrate } from './migrate.js';
import { MIGRATIONS } from './migrations/index.js';

/** The application's database, open and migrated before anything that injects it is built. */
@injectable()
export class Database implements OnInit, OnDispose {
  #connection: Connection | undefined;

  constructor(@inject(DATABASE_SETTINGS) private readonly settings: DatabaseSettings) {}

  /** Inside `db.transaction`, query through its argument: the embedded database has one connection, and would wait. */
  get db(): Queries {
    if (!this.#connection) throw new Error('The database is not open.');
    return this.#connection.db;
  }

  async onInit(): Promise<void> {
    const connection = await open(this.settings);
    try {
      await connection.withoutTimeLimit((db) => migrate(db, MIGRATIONS));
    } catch (error) {
      await connection.close();
      throw error;
    }
    this.#connection = connection;
  }

  /** Rejects unless the database answers. */
  async ping(): Promise<void> {
    await this.db.execute(sql`SELECT 1`);
  }

  async onDispose(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    await connection?.close();
  }
}

/** Loads only the driver that is used. */
async function open({ url, dataDir = DEFAULT_DATA_DIR }: DatabaseSettings): Promise<Connection> {
  if (url !== undefined) {
    const { openServer } = await import('./server.connection.js');
    return openServer(url);
  }
  const { openEmbedded } = await import('./embedded.connection.js');
  return openEmbedded(dataDir);
}
