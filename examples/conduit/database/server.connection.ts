import type { Socket } from 'node:net';
import { drizzle } from 'drizzle-orm/node-postgres';
import { MortiseError } from 'mortise';
import pg from 'pg';

import type { Connection, Queries } from './connection.js';

const POOL_SIZE = 10;
/** To open a connection, or to wait for a free one. */
const CONNECT_TIMEOUT_MS = 3000;
/** The server ends a statement, or a transaction left idle, after this long. */
const STATEMENT_TIMEOUT_MS = 3000;
/** Longer, so that it is reached only by a server that is frozen or cut off, and can enforce nothing. */
const SILENCE_TIMEOUT_MS = 4000;
/**
 * What the queries rely on, whatever the server, the database, the role or the URL sets. Drizzle gives a timestamp's
 * text to `new Date`, which misreads every style but ISO. Under stricter isolation, two edits at once would fail.
 */
const SESSION_SETTINGS = `SET datestyle = 'ISO'; SET timezone = 'UTC'; SET default_transaction_isolation = 'read committed'`;

/** A pool of connections to a PostgreSQL server. Broken ones are dropped, and new ones opened as queries need them. */
export function openServer(url: string): Connection {
  if (!/^(postgres(ql)?|socket):/i.test(url)) {
    // The value is left out, since it may hold a password.
    throw new MortiseError('INVALID_DATABASE_URL', 'DATABASE_URL must look like postgres://user:password@host/name.');
  }
  const config: pg.ClientConfig = {
    connectionString: url,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    fallback_application_name: 'conduit',
    keepAlive: true,
  };
  const pool = createPool(config);
  const db = drizzle(pool);

  // Drizzle's own never returns a connection whose BEGIN failed, so an outage could empty the pool for good.
  db.transaction = async (work, options) => {
    const client = await pool.connect();
    try {
      return await drizzle(client).transaction(work, options);
    } finally {
      client.release();
    }
  };

  return { db, withoutTimeLimit: (work) => onOwnConnection(config, work), close: () => pool.end() };
}

function createPool(config: pg.ClientConfig): pg.Pool {
  const pool = new pg.Pool({
    ...config,
    max: POOL_SIZE,
    statement_timeout: STATEMENT_TIMEOUT_MS,
    idle_in_transaction_session_timeout: STATEMENT_TIMEOUT_MS,
    // A frozen server never answers a goodbye, and must not keep this process from ending.
    allowExitOnIdle: true,
    onConnect: (client) => prepare(client as pg.PoolClient),
  });

  pool.on('error', ignoreDisconnection);
  pool.on('acquire', (client) => socketOf(client).setTimeout(SILENCE_TIMEOUT_MS));
  pool.on('release', (_error, client) => socketOf(client).setTimeout(0));
  return pool;
}

async function prepare(client: pg.PoolClient): Promise<void> {
  client.on('error', ignoreDisconnection);
  // Not pg's `query_timeout`, which keeps the connection, and so could lend out a transaction that is still open.
  const socket = socketOf(client);
  socket.setTimeout(SILENCE_TIMEOUT_MS).on('timeout', () => {
    const error = new Error(`PostgreSQL did not answer in ${SILENCE_TIMEOUT_MS} ms.`);
    socket.destroy(Object.assign(error, { code: 'ETIMEDOUT' }));
  });
  await client.query(SESSION_SETTINGS);
}

async function onOwnConnection(config: pg.ClientConfig, work: (db: Queries) => Promise<void>): Promise<void> {
  const client = await connect(config);
  try {
    await client.query(`${SESSION_SETTINGS}; SET statement_timeout = 0`);
    await work(drizzle(client));
  } finally {
    await client.end();
  }
}

async function connect(config: pg.ClientConfig): Promise<pg.Client> {
  try {
    const client = new pg.Client(config).on('error', ignoreDisconnection);
    await client.connect();
    return client;
  } catch (error) {
    // When every address of a host refuses, the error has a code and no message.
    const { message, code } = error as NodeJS.ErrnoException;
    throw new MortiseError(
      'DATABASE_UNREACHABLE',
      `Could not connect to PostgreSQL: ${message || code}. Check DATABASE_URL, and that the server is running.`,
    );
  }
}

function socketOf(client: pg.PoolClient): Socket {
  return client.connection.stream as Socket;
}

/** An 'error' event with no listener ends the process. Any query that the loss affects is rejected in its own right. */
function ignoreDisconnection(): void {}
