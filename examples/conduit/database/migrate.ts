import { max, sql } from 'drizzle-orm';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { MortiseError } from 'mortise';

import type { Queries } from './connection.js';
import type { Migration } from './migrations/index.js';

/** Any number would do, so long as every release uses the same. */
const MIGRATION_LOCK = 0x636f6e64;

const applied = pgTable('migrations', { version: integer('version').primaryKey() });

/** Runs the migrations that the database lacks: all of them or, if one fails, none. */
export async function migrate(db: Queries, migrations: readonly Migration[]): Promise<void> {
  await db.transaction(
    async (tx) => {
      // Replicas that start together queue here. Even CREATE TABLE IF NOT EXISTS can fail in a race.
      await tx.execute(sql`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
      const current = await currentVersion(tx);
      if (current > migrations.length) {
        throw new MortiseError(
          'DATABASE_TOO_NEW',
          `The database is at migration ${current}, but this release knows only ${migrations.length}. ` +
            'Run the newer release, or restore a backup from before it. Nothing was changed.',
        );
      }
      for (const [index, statements] of migrations.slice(current).entries()) {
        for (const statement of statements) await tx.execute(sql.raw(statement));
        await tx.insert(applied).values({ version: current + index + 1 });
      }
    },
    // Whatever the server's default, a replica that waited must see what the one before it did.
    { isolationLevel: 'read committed' },
  );
}

async function currentVersion(tx: Queries): Promise<number> {
  await tx.execute(sql`
    CREATE TABLE IF NOT EXISTS migrations (version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())
  `);
  const [row] = await tx.select({ version: max(applied.version) }).from(applied);
  return row?.version ?? 0;
}
