import { existsSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { drizzle } from 'drizzle-orm/pglite';

import type { Connection } from './connection.js';
import { IN_MEMORY } from './database-settings.js';
import { lockFolder } from './folder-lock.js';

const VACUUM_EVERY_MS = 60 * 60 * 1000;

/**
 * PostgreSQL inside this process. A commit is handed to the operating system before it returns, so it outlives a crash
 * of the process. PGlite does not `fsync`, so it may not outlive a power cut.
 */
export async function openEmbedded(dataDir: string): Promise<Connection> {
  if (dataDir === IN_MEMORY) return connectionTo(await PGlite.create());

  const folder = resolve(dataDir);
  // It holds password hashes and the signing key.
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const lock = await lockFolder(folder);
  try {
    const cluster = join(folder, 'pgdata');
    if (!existsSync(cluster)) await createCluster(cluster);
    const connection = connectionTo(await PGlite.create(cluster));
    return { ...connection, close: () => connection.close().finally(() => lock.close()) };
  } catch (error) {
    await lock.close();
    throw error;
  }
}

/** Builds aside and renames, so that a crash during the first start leaves no half-made database to open. */
async function createCluster(path: string): Promise<void> {
  const draft = `${path}.draft`;
  await rm(draft, { recursive: true, force: true });
  await mkdir(draft, { mode: 0o700 });
  const client = await PGlite.create(draft);
  await client.close();
  await rename(draft, path);
}

function connectionTo(client: PGlite): Connection {
  const db = drizzle(client);
  // PGlite has no autovacuum to reclaim dead rows and keep the planner's statistics fresh.
  const vacuum = setInterval(() => {
    client.exec('VACUUM ANALYZE').catch((error: Error) => process.emitWarning(error));
  }, VACUUM_EVERY_MS).unref();

  return {
    db,
    withoutTimeLimit: (work) => work(db),
    close: () => {
      clearInterval(vacuum);
      return client.close();
    },
  };
}
