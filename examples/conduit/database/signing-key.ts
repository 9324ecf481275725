import { randomBytes } from 'node:crypto';
import { sql } from 'drizzle-orm';

import type { Database } from './database.js';
import { settings } from './schema.js';

/** `JWT_SECRET`, or else a random key that is made once and stored, so that tokens hold across restarts and replicas. */
export async function signingKey(database: Database): Promise<string> {
  if (process.env.JWT_SECRET) return process.env.JWT_SECRET;

  const [stored] = await database.db
    .insert(settings)
    .values({ name: 'signing_key', value: randomBytes(64).toString('base64url') })
    // Changes nothing, but unlike DO NOTHING it returns the key of whoever came first.
    .onConflictDoUpdate({ target: settings.name, set: { value: sql`${settings.value}` } })
    .returning();
  return stored!.value;
}
