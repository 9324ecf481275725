import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core';

/** What runs queries, whichever the driver: the database itself, or a transaction on it. */
export type Queries = PgDatabase<PgQueryResultHKT>;

/** An open database, as each of the two drivers gives it. */
export interface Connection {
  readonly db: Queries;
  /** Runs work that may take longer than a request is allowed to, such as building an index. */
  withoutTimeLimit(work: (db: Queries) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}
