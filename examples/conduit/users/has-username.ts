import { type SQL, sql } from 'drizzle-orm';
import { users } from '../database/schema.js';

/** Compares as the unique index does, whatever the case. */
export function hasUsername(username: string): SQL {
  return sql`lower(${users.username}) = lower(${username})`;
}
